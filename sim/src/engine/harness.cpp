// A C face for one Verilated model. "ports.h" holds a PORT(name) line for each of its ports.

#include "Vmodel.h"
#include "verilated.h"
#include "verilated_syms.h"

namespace {
struct Instance {
    VerilatedContext context;
    Vmodel model{&context};
};
}  // namespace

#define EXPORTED extern "C" __attribute__((visibility("default")))

// The runtime asks for this even though nothing here has a notion of time.
double sc_time_stamp() { return 0; }

EXPORTED void* ccfl_create(uint32_t** addresses) {
    auto* instance = new Instance;
#define PORT(name) *addresses++ = &instance->model.name;
#include "ports.h"
    instance->model.eval();
    return instance;
}

EXPORTED void ccfl_tick(void* handle, bool inputs_changed) {
    Vmodel& model = static_cast<Instance*>(handle)->model;
    if (inputs_changed) {
        model.load ^= 1;
        model.eval();
    }
    model.tick ^= 1;
    model.eval();
}

EXPORTED void* ccfl_find(void* handle, const char* scope_name, const char* name) {
    const VerilatedScope* scope = static_cast<Instance*>(handle)->context.scopeFind(scope_name);
    const VerilatedVar* variable = scope ? scope->varFind(name) : nullptr;
    return variable ? variable->datap() : nullptr;
}

EXPORTED void ccfl_destroy(void* handle) {
    auto* instance = static_cast<Instance*>(handle);
    // The runtime unregisters a model from the thread's latest context, which may be another's.
    Verilated::threadContextp(&instance->context);
    delete instance;
}
