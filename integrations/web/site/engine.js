// The library, as WebAssembly. `src/lib.rs` is the other side.

/** @typedef {{name: string, usual: string, help: string, choices?: string[], isSwitch?: boolean}} Setting */
/** @typedef {Record<string, string>} Settings Those that are not at their defaults. */
/** @typedef {{sigma: number, chroma: number, gain: number, black: number, specks: number}} Findings */
/** @typedef {{memory: WebAssembly.Memory} & Record<string, (...numbers: number[]) => number>} Exports */

export class Engine {
  #exports;

  /** @param {Exports} exports */
  constructor(exports) {
    this.#exports = exports;
    /** @type {{simd: string, settings: Setting[]}} */
    this.about = this.#answer(exports.describe());
  }

  /** @returns {Promise<Engine>} */
  static async load() {
    const response = await fetch("halfwin.wasm");
    if (!response.ok) throw new Error("halfwin.wasm is missing. Build and serve this page with `cargo xtask web`.");
    const { instance } = await WebAssembly.instantiate(await response.arrayBuffer()).catch((error) => {
      throw new Error(`This browser cannot run WebAssembly with vector instructions: ${error.message}`);
    });
    return new Engine(/** @type {Exports} */ (instance.exports));
  }

  /**
   * The next frame starts afresh. Throws if the library refuses the settings.
   * @param {Settings} settings
   */
  configure(settings) {
    const text = new TextEncoder().encode(Object.entries(settings).map((pair) => pair.join("=")).join("\n"));
    this.#buffer("text", text.length).set(text);
    this.#answer(this.#exports.configure());
  }

  /**
   * @param {ImageData} input
   * @param {boolean} isGrey Whether to filter it as one channel, as the command would a grey file.
   * @returns {{output: ImageData, findings: Findings, milliseconds: number}}
   */
  denoise({ data, width, height }, isGrey) {
    const source = isGrey ? data.filter((_, at) => at % 4 === 0) : data;
    const output = new ImageData(width, height);
    const start = performance.now();
    this.#buffer("pixels", source.length).set(source);
    const findings = this.#answer(this.#exports.denoise(width, height, Number(isGrey)));
    const result = this.#buffer("pixels", source.length);
    output.data.set(isGrey ? data.map((value, at) => (at % 4 === 3 ? value : result[at >> 2])) : result);
    return { output, findings, milliseconds: performance.now() - start };
  }

  /**
   * Any later call may move it.
   * @param {"text" | "pixels"} name
   * @param {number} length
   */
  #buffer(name, length) {
    const address = this.#exports[name](length) >>> 0;
    return new Uint8Array(this.#exports.memory.buffer, address, length);
  }

  /** @param {number} isAnswer */
  #answer(isAnswer) {
    const text = new TextDecoder().decode(this.#buffer("text", this.#exports.text_len()));
    if (!isAnswer) throw new Error(text);
    return JSON.parse(text);
  }
}
