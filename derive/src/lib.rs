//! Lets a rust-hdl block list its ports once, in its struct.

use proc_macro::TokenStream;
use quote::quote;
use syn::parse::{Parse, ParseStream};
use syn::punctuated::Punctuated;
use syn::{FieldValue, GenericArgument, Ident, ItemStruct, Member, PathArguments, Token, Type};

/// Implements `Ports` from the fields that are a signal or a bundle, `In` or `Out`, or a `Vec` of them.
///
/// It also gives the block a macro of its own name, for its constructors: `Leg!(last: value)` is a
/// `Self` with those fields, and the default in all the others. A block does not derive `Default`,
/// because a leg or a timer without its counts must not exist.
#[proc_macro_derive(Ports)]
pub fn derive_ports(input: TokenStream) -> TokenStream {
    let ItemStruct { ident: block, generics, fields, .. } = syn::parse_macro_input!(input);
    let (parameters, arguments, bounds) = generics.split_for_impl();
    let names = fields.iter().flat_map(|field| &field.ident);
    let ports = fields.iter().filter(|field| is_port(&field.ty)).flat_map(|field| &field.ident);
    let ports = ports.filter(|name| *name != "clock");
    quote! {
        impl #parameters ::ccfl_rtl::ports::Ports for #block #arguments #bounds {
            ::ccfl_rtl::port_methods!(#(#ports),*);
        }

        #[allow(unused_macros)]
        macro_rules! #block {
            ($($given:tt)*) => { ::ccfl_rtl::with_defaults!([#(#names),*] $($given)*) };
        }
    }
    .into()
}

fn is_port(field: &Type) -> bool {
    let Type::Path(path) = field else { return false };
    let Some(outer) = path.path.segments.last() else { return false };
    let PathArguments::AngleBracketed(arguments) = &outer.arguments else { return false };
    let Some(GenericArgument::Type(first)) = arguments.args.first() else { return false };
    let is_outward = |direction: &syn::Path| direction.is_ident("In") || direction.is_ident("Out");
    match first {
        _ if outer.ident == "Vec" => is_port(first),
        Type::Path(direction) => is_outward(&direction.path),
        _ => false,
    }
}

/// `[every, field] given: value`.
struct Assembly {
    all: Punctuated<Ident, Token![,]>,
    given: Punctuated<FieldValue, Token![,]>,
}

impl Parse for Assembly {
    fn parse(input: ParseStream) -> syn::Result<Self> {
        let all;
        syn::bracketed!(all in input);
        Ok(Self {
            all: all.parse_terminated(Ident::parse)?,
            given: input.parse_terminated(FieldValue::parse)?,
        })
    }
}

/// What a block's own macro expands to.
#[doc(hidden)]
#[proc_macro]
pub fn with_defaults(input: TokenStream) -> TokenStream {
    let Assembly { all, given } = syn::parse_macro_input!(input);
    let is_given = |name: &Ident| {
        given.iter().any(|field| matches!(&field.member, Member::Named(it) if it == name))
    };
    let (given, others) = (given.iter(), all.iter().filter(|name| !is_given(name)));
    quote!(Self { #(#given,)* #(#others: Default::default(),)* }).into()
}
