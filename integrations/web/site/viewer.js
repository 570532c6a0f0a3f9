// Before and after, on either side of a divider.

import { context, element } from "./dom.js";

export class Viewer {
  #view = element("view", HTMLDivElement);
  #layers = element("layers", HTMLDivElement);
  #before = element("before", HTMLCanvasElement);
  #after = element("after", HTMLCanvasElement);
  #divider = element("divider", HTMLInputElement);
  #zoom = element("zoom", HTMLSelectElement);

  constructor() {
    const view = this.#view;
    this.#divider.addEventListener("input", () => this.#divide());
    view.addEventListener("scroll", () => this.#divide());
    this.#zoom.addEventListener("change", () => this.#scale());
    addEventListener("resize", () => this.#scale());
    // A mouse drags the divider. A finger scrolls.
    for (const type of /** @type {const} */ (["pointerdown", "pointermove"])) {
      this.#layers.addEventListener(type, (event) => {
        if (event.pointerType !== "mouse" || event.buttons !== 1) return;
        this.#divider.valueAsNumber = (100 * (event.clientX - view.getBoundingClientRect().left)) / view.clientWidth;
        this.#divide();
      });
    }
  }

  /**
   * @param {ImageData} before
   * @param {ImageData} after
   */
  show(before, after) {
    const { width, height } = before;
    if (width !== this.#after.width || height !== this.#after.height || !this.#layers.style.width) {
      for (const canvas of [this.#before, this.#after]) Object.assign(canvas, { width, height });
      this.#scale();
    }
    context(this.#before).putImageData(before, 0, 0);
    context(this.#after).putImageData(after, 0, 0);
  }

  /** @param {string} name */
  save(name) {
    this.#after.toBlob((blob) => {
      if (!blob) return;
      const link = Object.assign(document.createElement("a"), { href: URL.createObjectURL(blob), download: name });
      link.click();
      setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
    });
  }

  /** Keeps the middle of the view where it is. */
  #scale() {
    const [view, { width, height }] = [this.#view, this.#after];
    const across = (view.scrollLeft + view.clientWidth / 2) / view.scrollWidth;
    const down = (view.scrollTop + view.clientHeight / 2) / view.scrollHeight;
    const fitting = Math.min(view.offsetWidth / width, (0.69 * innerHeight) / height);
    this.#layers.style.width = `${Math.max(1, Math.floor(width * (Number(this.#zoom.value) || fitting)))}px`;
    view.scrollTo(across * view.scrollWidth - view.clientWidth / 2, down * view.scrollHeight - view.clientHeight / 2);
    this.#divide();
  }

  /** The divider stays put while the picture scrolls under it. */
  #divide() {
    const left = (this.#divider.valueAsNumber / 100) * this.#view.clientWidth;
    const hidden = this.#layers.getBoundingClientRect().right - this.#view.getBoundingClientRect().left - left;
    this.#before.style.clipPath = `inset(0 ${Math.max(0, hidden)}px 0 0)`;
    element("line", HTMLDivElement).style.left = `${left}px`;
  }
}
