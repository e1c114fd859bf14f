//! The method of Levenberg and Marquardt, for a few unknowns that are all of the order of one.

const STEP: f64 = 1e-5;
const MOST_ROUNDS: usize = 40;

pub(super) fn sum_of_squares(residuals: &[f64]) -> f64 {
    dot(residuals, residuals)
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// Moves the unknowns at the places `free` to the nearest least sum of squares, and gives that too.
pub(super) fn minimize<const N: usize>(
    mut point: [f64; N],
    free: &[usize],
    residuals: impl Fn(&[f64; N]) -> Vec<f64>,
) -> ([f64; N], f64) {
    let (mut here, mut caution) = (residuals(&point), 1e-2);
    for _ in 0..MOST_ROUNDS {
        let slope = |place: &usize| {
            let mut nearby = point;
            nearby[*place] += STEP;
            Vec::from_iter(residuals(&nearby).iter().zip(&here).map(|(a, b)| (a - b) / STEP))
        };
        let (slopes, cost) = (Vec::from_iter(free.iter().map(slope)), sum_of_squares(&here));
        while caution < 1e4 && sum_of_squares(&here) >= cost {
            let mut next = point;
            free.iter().zip(step(&slopes, &here, caution)).for_each(|(at, by)| next[*at] += by);
            let there = residuals(&next);
            if sum_of_squares(&there) < cost {
                (point, here, caution) = (next, there, caution / 5.0);
            } else {
                caution *= 8.0;
            }
        }
        if sum_of_squares(&here) > cost * (1.0 - 1e-3) {
            break;
        }
    }
    (point, sum_of_squares(&here))
}

/// Solves the damped normal equations. They are positive definite, and need no pivoting.
fn step(slopes: &[Vec<f64>], residuals: &[f64], caution: f64) -> Vec<f64> {
    let equation = |(place, slope): (usize, &Vec<f64>)| {
        let mut row = Vec::from_iter(slopes.iter().map(|other| dot(slope, other)));
        row[place] += caution * (row[place] + 1.0);
        row.push(-dot(slope, residuals));
        row
    };
    let mut rows = Vec::from_iter(slopes.iter().enumerate().map(equation));
    for place in 0..rows.len() {
        let pivot = Vec::from_iter(rows[place].iter().map(|term| term / rows[place][place]));
        for row in &mut rows {
            let factor = row[place];
            row.iter_mut().zip(&pivot).for_each(|(term, pivot)| *term -= factor * pivot);
        }
        rows[place] = pivot;
    }
    rows.iter().map(|row| row[slopes.len()]).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_follows_rosenbrocks_valley_and_leaves_the_other_unknown() {
        let valley = |[x, _, y]: &[f64; 3]| vec![10.0 * (y - x * x), 1.0 - x];
        let ([x, other, y], cost) = minimize([-1.2, 7.0, 1.0], &[0, 2], valley);
        assert!((x - 1.0).abs() < 1e-3 && (y - 1.0).abs() < 1e-3 && cost < 1e-6, "{x}, {y}");
        assert_eq!(other, 7.0);
    }
}
