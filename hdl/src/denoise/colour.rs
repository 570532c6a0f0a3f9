//! The reversible YCoCg transform, on tokens.

use super::pipe::Pipe;
use super::value::{Value, width};
use crate::netlist::{Module, Timed};
use crate::settings::Core;
use crate::stream::{FLAG_BITS, Token};

/// From RGB to samples of luma and chroma. It has its fraction bits already if a stage came before.
pub fn forward(core: &Core, is_first: bool) -> Timed {
    let new_bits = if is_first { core.fraction_bits() } else { 0 };
    let max = Value::constant(core.max_sample() as i64);
    each_pixel(core, [max.max >> new_bits; 3], |pipe, pixel| {
        let [red, green, blue] = core.rgb_places().map(|place| pixel[place].shl(new_bits));
        let between = pipe.add("red_plus_blue", &red, &blue).shr(1);
        let (orange, green_chroma) = (
            pipe.sub("orange", &red, &blue),
            pipe.sub("green", &green, &between),
        );
        [
            pipe.add("luma", &green, &between).shr(1),
            pipe.add("raised_orange", &orange, &max),
            pipe.add("raised_green", &green_chroma, &max),
        ]
    })
}

/// From those samples to samples of RGB.
pub fn back(core: &Core) -> Timed {
    let max = core.max_sample() as i64;
    each_pixel(
        core,
        [max, 2 * max, 2 * max],
        |pipe, [luma, orange, green]| {
            let orange = pipe.sub("orange", &orange, &Value::constant(max));
            let chroma = pipe.sub("green_chroma", &green, &Value::constant(max));
            let between = pipe.sub("between", &luma, &chroma.shr(1));
            let blue = pipe.sub("blue", &between, &orange.shr(1));
            let (red, green) = (
                pipe.add("red", &blue, &orange),
                pipe.add("green", &between, &chroma),
            );
            let mut pixel = [luma.clone(), luma.clone(), luma];
            for (place, colour) in core.rgb_places().into_iter().zip([red, green, blue]) {
                pixel[place] = pipe.clamp(&format!("channel{place}"), &colour, max);
            }
            pixel
        },
    )
}

fn each_pixel(
    core: &Core,
    most: [i64; 3],
    convert: impl Fn(&mut Pipe, [Value; 3]) -> [Value; 3],
) -> Timed {
    let bits = most.map(|max| width(0, max));
    let mut pipe = Pipe::new(Module::with(&["clock", "reset", "enable"]));
    let valid = pipe.m.input("in_valid", 1);
    let token = pipe.m.input(
        "in_token",
        FLAG_BITS + core.lanes() * bits.iter().sum::<usize>(),
    );
    let mut values = Vec::new();
    for (lane, pixel) in Token::unpack(&token, core.lanes())
        .channels
        .iter()
        .enumerate()
    {
        pipe.prefix = format!("lane{lane}_");
        let pixel = [0, 1, 2].map(|value| {
            let net = pixel.slice(bits[..value].iter().sum(), bits[value]);
            Value::new(
                &format!("lane{lane}_value{value}"),
                &net,
                (0, most[value]),
                0,
            )
        });
        values.extend(convert(&mut pipe, pixel));
    }
    let (channels, clocks) = pipe.together(&values);
    let flags = pipe.m.delay("flags", clocks, &token.slice(0, FLAG_BITS));
    let token = Token {
        end: flags.bit(0),
        eol: flags.bit(1),
        last: flags.bit(2),
        channels,
    }
    .pack();
    let valid = pipe.m.delay_flag("is_valid", clocks, &valid);
    pipe.m.output("token_valid", 1, valid);
    pipe.m.output("token", token.bits, token);
    (pipe.m, clocks)
}
