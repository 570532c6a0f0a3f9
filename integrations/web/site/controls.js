// A control for each of the command's settings.

import { element } from "./dom.js";

export class Controls {
  /** @type {Map<string, {usual: string, input: HTMLInputElement | HTMLSelectElement}>} */
  #controls = new Map();

  /**
   * @param {import("./engine.js").Setting[]} settings
   * @param {() => void} onChange
   */
  constructor(settings, onChange) {
    const form = element("settings", HTMLFormElement);
    for (const { name, usual, help, choices, isSwitch } of settings) {
      const input = choices ? document.createElement("select") : Object.assign(document.createElement("input"), { type: isSwitch ? "checkbox" : "text" });
      input.append(...(choices ?? []).map((choice) => new Option(choice)));
      input.name = name;
      input.setAttribute("aria-describedby", `help-${name}`);
      const label = document.createElement("label");
      label.append(`--${name}`, input);
      form.append(label, Object.assign(document.createElement("small"), { id: `help-${name}`, textContent: help }));
      this.#controls.set(name, { usual, input });
      this.set(name, usual);
    }
    form.addEventListener("change", onChange);
    form.addEventListener("submit", (event) => event.preventDefault());
  }

  /**
   * @param {string} name
   * @param {string} value
   */
  set(name, value) {
    const input = this.#controls.get(name)?.input;
    if (input instanceof HTMLInputElement && input.type === "checkbox") input.checked = value === "true";
    else if (input) input.value = value;
  }

  /**
   * A single picture has no frames before it.
   * @param {boolean} isVideo
   */
  suit(isVideo) {
    const input = this.#controls.get("temporal")?.input;
    if (input) input.disabled = !isVideo;
  }

  /** @returns {import("./engine.js").Settings} */
  read() {
    const changed = [...this.#controls].flatMap(([name, { usual, input }]) => {
      const value = input instanceof HTMLInputElement && input.type === "checkbox" ? String(input.checked) : input.value.trim() || usual;
      return value === usual || input.disabled ? [] : [[name, value]];
    });
    return Object.fromEntries(changed);
  }
}
