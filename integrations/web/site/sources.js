// Where pixels come from: a file, or the camera. Each fault becomes a sentence for the user.

import { context } from "./dom.js";

/** @typedef {{name: string, pixels: ImageData, isGrey: boolean, isVideo: boolean, warning?: string}} Input */

/** Phones refuse a larger canvas. */
const MOST_PIXELS = 4096 * 4096;

const scratch = document.createElement("canvas");

/**
 * @param {CanvasImageSource} image
 * @param {number} width
 * @param {number} height
 */
function pixelsOf(image, width, height) {
  Object.assign(scratch, { width, height });
  context(scratch).drawImage(image, 0, 0);
  return context(scratch).getImageData(0, 0, width, height);
}

/**
 * @param {Blob} file
 * @param {string} name
 * @returns {Promise<Input>}
 */
export async function picture(file, name) {
  const image = await createImageBitmap(file, { colorSpaceConversion: "none", premultiplyAlpha: "none" }).catch(() => {
    throw new Error(`${name} is not a picture that this browser can read. Try PNG or JPEG; the command also takes TIFF and raw frames.`);
  });
  const { width, height } = image;
  if (width * height > MOST_PIXELS) {
    throw new Error(`${name} has ${width}x${height} pixels, and this page takes up to 16 million. The command takes more.`);
  }
  const pixels = pixelsOf(image, width, height);
  const isGrey = pixels.data.every((value, at, all) => at % 4 > 1 || value === all[at + 1]);
  const header = await file.slice(0, 25).arrayBuffer();
  const isDeep = new TextDecoder().decode(header.slice(1, 4)) === "PNG" && new Uint8Array(header)[24] === 16;
  const warning = isDeep ? `${name} has 16 bits, and a browser gives only the top 8. The command keeps them all.` : "";
  return { name, pixels, isGrey, isVideo: false, warning };
}

/** @type {Record<string, string>} */
const REFUSALS = {
  NotAllowedError: "The camera was refused. Allow it for this page in the browser's settings, and try again.",
  NotFoundError: "No camera was found.",
  NotReadableError: "The camera is busy or broken. Close other programs that use it, and try again.",
};

/**
 * Starts the camera, and returns a function that stops it.
 * @param {(input: Input) => void} onFrame
 * @param {() => void} onLost
 * @returns {Promise<() => void>}
 */
export async function camera(onFrame, onLost) {
  if (!navigator.mediaDevices) throw new Error("A browser lends its camera only to pages on localhost or HTTPS.");
  const stream = await navigator.mediaDevices.getUserMedia({ video: { width: 640, height: 480 } }).catch((error) => {
    throw new Error(REFUSALS[error.name] ?? `The camera did not start: ${error.message}`);
  });
  const video = Object.assign(document.createElement("video"), { srcObject: stream, muted: true, playsInline: true, autoplay: true });
  const next = () => {
    request = video.requestVideoFrameCallback(next);
    onFrame({ name: "camera", pixels: pixelsOf(video, video.videoWidth, video.videoHeight), isGrey: false, isVideo: true });
  };
  let request = video.requestVideoFrameCallback(next);
  stream.getTracks().forEach((track) => track.addEventListener("ended", onLost));
  // Playing fails only if the camera is stopped first.
  video.play().catch(() => {});
  return () => {
    video.cancelVideoFrameCallback(request);
    stream.getTracks().forEach((track) => track.stop());
  };
}
