//! The power cone with shares `a` and `b = 1 - a`. With `mean = (z0 / a)^a (z1 / b)^b`, its dual has
//! the barrier `-ln(mean - z2) - ln(mean + z2) - b ln(z0) - a ln(z1)` (Chares 2009).

use super::nonsymmetric::{Barrier, Wall, root_from_below};
use super::three::{Gram, Three, dot, plus, times};

/// Deeper inside the cone than this, the last entry of a shadow is lost in rounding.
const DEEPEST: f64 = 80.0;

/// With the share `a`.
pub(super) struct Power(pub f64);

impl Power {
    fn shares(&self) -> (f64, f64) {
        (self.0, 1.0 - self.0)
    }

    fn mean(&self, first: f64, second: f64) -> f64 {
        second * (first / second).powf(self.0)
    }

    fn dual_mean(&self, z: Three) -> f64 {
        let (a, b) = self.shares();
        self.mean(z[0] / a, z[1] / b)
    }

    fn walls(&self, z: Three) -> [Wall; 2] {
        let (a, b) = self.shares();
        let mean = self.dual_mean(z);
        [1.0, -1.0].map(|side| Wall {
            room: mean + side * z[2],
            slope: [a * mean / z[0], b * mean / z[1], side],
            bend: a * b * mean,
            normal: [z[0].recip(), -z[1].recip(), 0.0],
        })
    }
}

impl Barrier for Power {
    fn centre(&self) -> Three {
        let (a, b) = self.shares();
        [(1.0 + a).sqrt(), (1.0 + b).sqrt(), 0.0]
    }

    fn has_member(&self, s: Three) -> bool {
        s[0] > 0.0 && s[1] > 0.0 && self.mean(s[0], s[1]) > s[2].abs()
    }

    fn has_multiplier(&self, z: Three) -> bool {
        z[0] > 0.0 && z[1] > 0.0 && self.dual_mean(z) > z[2].abs()
    }

    fn derivatives(&self, z: Three) -> (Three, Gram<5>) {
        let (a, b) = self.shares();
        let walls = self.walls(z);
        let [up, down] = walls
            .each_ref()
            .map(|wall| times(wall.room.recip(), wall.slope));
        let bend: f64 = walls.iter().map(|wall| wall.bend / wall.room).sum();
        let shadow = plus(plus(up, 1.0, down), 1.0, [b / z[0], a / z[1], 0.0]);
        let across = times(bend.sqrt(), walls[0].normal);
        (
            shadow,
            Gram([
                up,
                down,
                across,
                [b.sqrt() / z[0], 0.0, 0.0],
                [0.0, a.sqrt() / z[1], 0.0],
            ]),
        )
    }

    fn third(&self, z: Three, u: Three, v: Three) -> Three {
        let (a, b) = self.shares();
        let walls = self.walls(z);
        let Wall { bend, normal, .. } = walls[0];
        let [across_u, across_v] = [u, v].map(|change| dot(normal, change));
        let turn = |i: usize| (across_v * u[i] + across_u * v[i]) / z[i];
        let both = across_u * across_v;
        let of_room = times(
            -bend,
            [
                (a * both - turn(0)) / z[0],
                (b * both + turn(1)) / z[1],
                0.0,
            ],
        );
        let own = |i: usize, weight: f64| -2.0 * weight * u[i] * v[i] / z[i].powi(3);
        walls.iter().fold([own(0, b), own(1, a), 0.0], |sum, wall| {
            plus(sum, 1.0, wall.third(u, v, of_room))
        })
    }

    /// With `w = -1 / (z2 s2)`, the equations come to one in `w`, whose left side is concave.
    fn shadow(&self, s: Three) -> Three {
        let (a, b) = self.shares();
        let at = |y: f64, last: f64| [(a * y + 1.0 + a) / s[0], (b * y + 1.0 + b) / s[1], last];
        let depth = 2.0 * (self.mean(s[0], s[1]) / s[2].abs()).ln();
        if depth > DEEPEST {
            return at(0.0, 0.0);
        }
        let terms = [(2.0 * a, 2.0 + b / a), (2.0 * b, 2.0 + a / b), (-1.0, 2.0)];
        // The left side is at most `4 w`, and at most `ln(1 + 2 w) + ln(4)`.
        let below = (0.25 * depth).max(0.125 * depth.exp() - 0.5);
        let w = root_from_below(below, |w| {
            terms
                .iter()
                .fold((-depth, 0.0), |(value, slope), (weight, rate)| {
                    (
                        value + weight * (rate * w).ln_1p(),
                        slope + weight * rate / (1.0 + rate * w),
                    )
                })
        });
        at(w.recip(), -(w * s[2]).recip())
    }
}
