// What is on screen, as a command, as Rust and as a Verilog core.

/** @typedef {import("./engine.js").Settings} Settings */
/** @typedef {import("./engine.js").Findings} Findings */
/** @typedef {import("./sources.js").Input} Input */

/** @param {string} name */
const variant = (name) => name[0].toUpperCase() + name.slice(1);

/** @param {string} word */
const quoted = (word) => (/^[\w./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`);

/**
 * @param {Input} input
 * @param {Settings} settings
 */
export function command({ name, isVideo }, settings) {
  const flags = Object.entries(settings).map(([flag, value]) => (value === "true" ? ` --${flag}` : ` --${flag} ${quoted(value)}`));
  if (!isVideo) return `halfwin denoise ${quoted(name.replace(/^-/, "./-"))} out.png${flags.join("")}`;
  return `ffmpeg -i in.mp4 -f image2pipe -c:v ppm - | halfwin denoise - -${flags.join("")} | ffplay -f ppm_pipe -`;
}

/**
 * @param {Input} input
 * @param {Settings} settings
 * @param {Findings} findings
 */
export function rust({ pixels, isGrey }, { preset = "best", temporal, specks, stripes }, { sigma, chroma, gain, black }) {
  const calls = [
    !isGrey && ".format(Format::Rgb8)",
    specks && ".specks(true)",
    stripes && `.stripes(Stripes::${variant(stripes)})`,
    temporal && `.temporal(Temporal::${variant(temporal)})`,
  ];
  const lines = [
    "use halfwin::*;",
    `const DENOISE: Denoise = Denoise::new(Preset::${variant(preset)}, ${pixels.width})${calls.filter(Boolean).join("")};`,
    "let mut rows = [0; DENOISE.buffer_len()];",
    temporal && `// history: DENOISE.history_len(${pixels.height}) bytes, which may be slow memory`,
    `let mut filter = Denoiser::${temporal ? "with_history(DENOISE, &mut rows, history)" : "new(DENOISE, &mut rows)"}?;`,
    `filter.set_noise(Noise::new(U28F4::lit("${sigma}"))${isGrey ? "" : `.chroma(U4F4::lit("${chroma}"))`});`,
    gain > 0 && `filter.set_shot_noise(ShotNoise::new(U16F16::from_bits(${gain * 65536}), ${black}));`,
    `filter.filter_in_place(FrameMut::new(pixels, ${pixels.height}, DENOISE.line_bytes()))?;`,
  ];
  return lines.filter(Boolean).join("\n");
}

/**
 * @param {Input} input
 * @param {Settings} settings
 * @param {Findings} findings
 */
export function verilog({ pixels, isGrey }, { preset = "best", temporal, specks, stripes }, { sigma, chroma, gain, black }) {
  const [hasChroma, hasShot] = [!isGrey && gain === 0 && chroma !== 1, isGrey && gain > 0];
  const flags = [!isGrey && "--channels 3", specks && "--specks", temporal && "--temporal still", hasChroma && "--chroma-port", hasShot && "--shot-noise-ports"];
  const ports = [`noise = ${16 * sigma}`, hasChroma && `chroma = ${16 * chroma}`, hasShot && `shot_gain = ${gain * 65536}, black_level = ${black}`];
  const lacking = [stripes && "--stripes", temporal === "moving" && "--temporal moving", !isGrey && gain > 0 && "shot noise in RGB"].filter(Boolean);
  const lines = [
    [`halfwin verilog -o halfwin.v --denoise ${preset} --max-width ${pixels.width}`, ...flags].filter(Boolean).join(" "),
    `# with the inputs ${ports.filter(Boolean).join(", ")}`,
    lacking.length > 0 && `# The result will differ, since a core lacks ${lacking.join(" and ")}.`,
  ];
  return lines.filter(Boolean).join("\n");
}
