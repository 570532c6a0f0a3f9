// Serves what `cargo xtask web` has built, and opens it in Chromium with a Y4M file as its camera.

import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { extname, join, resolve } from "node:path";
import { chromium } from "playwright-core";

export const ROOT = resolve(import.meta.dirname, "../../..");
const TYPES = { ".html": "text/html", ".js": "text/javascript", ".css": "text/css" };

/** Frames of two tones with noise, and a square that moves. */
function clip(width, height, count) {
  let random = 1;
  const noise = () => ((random = (Math.imul(random, 1664525) + 1013904223) >>> 0) >>> 28) - 8;
  const luma = (x, y, time) => (Math.abs(x - 20 - 6 * time) < 12 && Math.abs(y - 40) < 12 ? 200 : 2 * x < width ? 70 : 140);
  const frame = (_, time) => {
    const level = (_, at) => noise() + (at < width * height ? luma(at % width, Math.floor(at / width), time) : 128);
    return [Buffer.from("FRAME\n"), Uint8Array.from({ length: width * height * 1.5 }, level)];
  };
  return Buffer.concat([Buffer.from(`YUV4MPEG2 W${width} H${height} F30:1 Ip A1:1 C420jpeg\n`), ...Array.from({ length: count }, frame).flat()]);
}

export async function start(width, height) {
  const folder = mkdtempSync(join(tmpdir(), "halfwin-"));
  writeFileSync(join(folder, "camera.y4m"), clip(width, height, 20));
  const server = createServer((request, response) => {
    const name = new URL(request.url, "http://localhost").pathname.replace(/\/$/, "/index.html");
    try {
      const body = readFileSync(join(ROOT, "target/web", name));
      response.writeHead(200, { "content-type": TYPES[extname(name)] ?? "application/octet-stream" }).end(body);
    } catch {
      response.writeHead(404).end();
    }
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const origin = `http://127.0.0.1:${server.address().port}`;
  const browser = await chromium.launch({
    executablePath: process.env.CHROMIUM ?? execFileSync("sh", ["-c", "command -v chromium"]).toString().trim(),
    args: ["--disable-quic", "--use-fake-device-for-media-stream", `--use-file-for-fake-video-capture=${join(folder, "camera.y4m")}`],
  });
  return {
    folder,
    /** A page that has shown its first sample. Its `faults` are its errors, and its requests to other hosts. */
    async open(options = {}, script = () => {}) {
      const page = await (await browser.newContext({ permissions: ["camera"], ...options })).newPage();
      page.faults = [];
      page.on("pageerror", (error) => page.faults.push(error.message));
      page.on("console", (message) => message.type() === "error" && page.faults.push(message.text()));
      page.on("request", (request) => request.url().includes(origin) || request.url().startsWith("data:") || page.faults.push(request.url()));
      await page.addInitScript(script);
      await page.goto(origin);
      await page.getByText("ms a frame").waitFor();
      return page;
    },
    async stop() {
      await browser.close();
      server.close();
      rmSync(folder, { recursive: true });
    },
  };
}

/** Sets the controls, as a user would. */
export async function choose(page, settings) {
  for (const [name, value] of Object.entries(settings)) {
    const control = page.locator(`[name=${name}]`);
    if (typeof value === "boolean") await control.setChecked(value);
    else if (typeof value === "string") await control.selectOption(value);
    else await control.fill(String(value)).then(() => control.press("Tab"));
  }
}

/** Starts the camera, and waits until its frames are shown. */
export async function film(page) {
  await page.getByRole("button", { name: "Start the camera" }).click();
  await page.getByText("ffmpeg -i").waitFor();
}
