// Joins the sources, the controls, the library and the viewer.

import { Controls } from "./controls.js";
import { element } from "./dom.js";
import { Engine } from "./engine.js";
import * as recipes from "./recipes.js";
import { camera, picture } from "./sources.js";
import { Viewer } from "./viewer.js";

/** @typedef {import("./sources.js").Input} Input */

/**
 * Leaves the text alone if it is the same, so that a selection in it survives.
 * @param {string} id
 * @param {string} text
 */
function say(id, text) {
  const place = element(id, HTMLElement);
  if (place.textContent !== text && (id === "message" || !stopCamera || !getSelection()?.containsNode(place, true))) place.textContent = text;
}

/** @param {unknown} error */
const complain = (error) => say("message", error instanceof Error ? error.message : String(error));

/** @type {(() => void) | undefined} */
let stopCamera;

const engine = await Engine.load().catch((error) => {
  complain(error);
  throw error;
});
const [viewer, controls] = [new Viewer(), new Controls(engine.about.settings, refresh)];
const [sample, file] = [element("sample", HTMLSelectElement), element("file", HTMLInputElement)];
const [cameraButton, saveButton] = [element("camera", HTMLButtonElement), element("save", HTMLButtonElement)];

/** @type {Input | undefined} */
let input;
/** @type {import("./engine.js").Settings} Those that the library last accepted. */
let settings = {};
/** @type {number[]} The latest frames' times. */
let times = [];
/** Counts the user's choices of input, so that a slow one cannot replace a later one. */
let choices = 0;

/** Takes the controls' settings, and shows the picture again. */
function refresh() {
  try {
    say("message", (!stopCamera && input?.warning) || "");
    engine.configure(controls.read());
    [settings, times] = [controls.read(), []];
    if (input && !stopCamera) show(input);
  } catch (error) {
    complain(error);
  }
}

/** @param {Input} next */
function show(next) {
  input = next;
  const { output, findings, milliseconds } = engine.denoise(next.pixels, next.isGrey);
  viewer.show(next.pixels, output);
  times = [...times.slice(-30), milliseconds];
  const parts = [
    `${output.width}x${output.height}${next.isGrey ? ", grey" : ""}`,
    `${settings.noise ? "given" : "measured"} noise ${findings.sigma}`,
    !next.isGrey && `chroma ${findings.chroma}`,
    findings.gain > 0 && `shot noise ${findings.gain.toFixed(3)}`,
    settings.specks && `${findings.specks} specks mended`,
    `${[...times].sort((a, b) => a - b)[times.length >> 1].toFixed(1)} ms a frame with ${engine.about.simd}`,
  ];
  say("findings", parts.filter(Boolean).join(" · "));
  for (const [id, recipe] of Object.entries(recipes)) say(id, recipe(next, settings, findings));
  saveButton.disabled = false;
}

/** @param {(() => void) | undefined} stop */
function setCamera(stop) {
  stopCamera?.();
  stopCamera = stop;
  cameraButton.textContent = stop ? "Stop the camera" : "Start the camera";
}

/**
 * A fault leaves what was on screen.
 * @param {Promise<Input>} loading
 */
async function open(loading) {
  const choice = ++choices;
  try {
    const loaded = await loading;
    if (choice !== choices) return;
    setCamera(undefined);
    controls.suit(false);
    input = loaded;
    refresh();
  } catch (error) {
    complain(error);
  }
}

function openSample() {
  const [name, wanted = ""] = [sample.value, sample.selectedOptions[0].dataset.settings];
  for (const pair of ["specks=false", "stripes=off", wanted]) controls.set(pair.split("=")[0], pair.split("=")[1]);
  open(fetch(`samples/${name}`).then(async (response) => picture(await response.blob(), name)));
}

/** @param {FileList | null | undefined} files */
function openFile(files) {
  if (!files?.length) return;
  sample.value = "";
  open(picture(files[0], files[0].name));
  file.value = "";
}

/** @param {Input} frame */
function showFrame(frame) {
  try {
    show(frame);
  } catch (error) {
    complain(error);
  }
}

async function toggleCamera() {
  if (stopCamera) return setCamera(undefined);
  const choice = ++choices;
  try {
    const stop = await camera(showFrame, () => {
      setCamera(undefined);
      complain("The camera has gone.");
    });
    if (choice !== choices) return stop();
    setCamera(stop);
    sample.value = "";
    controls.suit(true);
    refresh();
  } catch (error) {
    complain(error);
  }
}

sample.addEventListener("change", openSample);
file.addEventListener("change", () => openFile(file.files));
element("open", HTMLButtonElement).addEventListener("click", () => file.click());
cameraButton.addEventListener("click", toggleCamera);
saveButton.addEventListener("click", () => viewer.save(`${input?.name.replace(/\.\w+$/, "")}-denoised.png`));
addEventListener("dragover", (event) => event.preventDefault());
addEventListener("drop", (event) => {
  event.preventDefault();
  openFile(event.dataTransfer?.files);
});
openSample();
