//! The exponential cone. With `r = -z2`, its dual has the barrier
//! `-ln(z1 + r + r ln(z0 / r)) - ln(z0) - ln(r)` (Chares 2009).

use super::nonsymmetric::{Barrier, Wall, root_from_below};
use super::three::{Gram, Three, plus, times};

pub(super) struct Exponential;

fn wall([z0, z1, z2]: Three) -> Wall {
    let r = -z2;
    let ln = (z0 / r).ln();
    Wall {
        room: z1 + r + r * ln,
        slope: [r / z0, 1.0, -ln],
        bend: r,
        normal: [z0.recip(), 0.0, r.recip()],
    }
}

/// Positive inside the cone.
fn depth([s0, s1, s2]: Three) -> f64 {
    (s0 / s1).ln() - s2 / s1
}

impl Barrier for Exponential {
    fn centre(&self) -> Three {
        [
            1.258_967_886_464_46,
            0.556_409_618_604_338_5,
            -1.051_383_943_750_228_8,
        ]
    }

    fn has_member(&self, s: Three) -> bool {
        s[0] > 0.0 && s[1] > 0.0 && depth(s) > 0.0
    }

    fn has_multiplier(&self, z: Three) -> bool {
        z[0] > 0.0 && z[2] < 0.0 && wall(z).room > 0.0
    }

    fn derivatives(&self, z: Three) -> (Three, Gram<5>) {
        let Wall {
            room,
            slope,
            bend,
            normal,
        } = wall(z);
        let slope = times(room.recip(), slope);
        let [first, last] = [[normal[0], 0.0, 0.0], [0.0, 0.0, -normal[2]]];
        let shadow = plus(plus(slope, 1.0, first), 1.0, last);
        (
            shadow,
            Gram([
                slope,
                times((bend / room).sqrt(), normal),
                first,
                last,
                [0.0; 3],
            ]),
        )
    }

    fn third(&self, z: Three, u: Three, v: Three) -> Three {
        let r = -z[2];
        // The changes in `z0` and in `r`, each as a share of it.
        let [(u0, ur), (v0, vr)] = [u, v].map(|change| (change[0] / z[0], change[2] / z[2]));
        let of_room = [
            r / z[0] * (2.0 * u0 * v0 - u0 * vr - ur * v0),
            0.0,
            u0 * v0 - ur * vr,
        ];
        plus(
            wall(z).third(u, v, of_room),
            -2.0,
            [u0 * v0 / z[0], 0.0, ur * vr / z[2]],
        )
    }

    /// With `y = 1 / (r s1)`, the equations come to `y + ln(1 + y) = depth(s)`.
    fn shadow(&self, s: Three) -> Three {
        let depth = depth(s);
        let below = (0.5 * depth).max(depth - depth.sqrt());
        let y = root_from_below(below, |y| (y + y.ln_1p() - depth, (2.0 + y) / (1.0 + y)));
        let r = (y * s[1]).recip();
        let z0 = (1.0 + y.recip()) / s[0];
        [z0, s[1].recip() - r - r * (z0 / r).ln(), -r]
    }
}
