// The page in Chromium, with the command's bits as the truth. Screenshots go to target/web-screenshots.

import assert from "node:assert/strict";
import { execSync } from "node:child_process";
import { copyFileSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";
import { choose, film, ROOT, start } from "./support.js";

const site = await start(160, 120);
after(site.stop);

const env = { ...process.env, PATH: `${join(ROOT, "target/debug")}:${process.env.PATH}` };
const run = (line, input) => execSync(line, { cwd: site.folder, env, input, stdio: "pipe", maxBuffer: 1 << 28 });
const shoot = (page, name) => page.screenshot({ path: join(ROOT, `target/web-screenshots/${name}.png`), fullPage: true });
const rgb = (name) => run(`ffmpeg -v error -i ${name} -f rawvideo -pix_fmt rgb24 -`);

async function finish(page) {
  assert.deepEqual(page.faults, []);
  await page.context().close();
}

async function save(page) {
  const [download] = await Promise.all([page.waitForEvent("download"), page.getByRole("button", { name: "Save" }).click()]);
  await download.saveAs(join(site.folder, "saved.png"));
  return rgb("saved.png");
}

test("each sample is saved with the bits of the command that the page gives", async () => {
  const page = await site.open();
  assert.match(await page.textContent("#findings"), /measured noise 1[3-7].*simd128/);
  await shoot(page, "desktop");
  for (const [name, settings] of [
    ["noisy.png", {}],
    ["demosaiced-sigma-14.png", { preset: "fast", chroma: 2.5 }],
    ["hot-pixels.png", { chroma: 1, noise: 4 }],
    ["row-stripes.png", { preset: "best", stripes: "both", "shot-noise": 0.25, "black-level": 16 }],
    ["noisy.png", { specks: true }],
  ]) {
    await page.selectOption("#sample", name);
    await page.getByText(`halfwin denoise ${name}`).waitFor();
    await choose(page, settings);
    copyFileSync(join(ROOT, "target/web/samples", name), join(site.folder, name));
    run(await page.textContent("#command"));
    const saved = await save(page);
    assert.ok(saved.equals(rgb("out.png")) && !saved.equals(rgb(name)), name);
    if (settings.preset === "fast") assert.match(run(`${await page.textContent("#verilog")}\ncat halfwin.v`).toString(), /--channels 3 --denoise fast --chroma-port/);
  }
  await finish(page);
});

test("the camera's frames get the command's bits, and the Rust lines are those that compile", async () => {
  const page = await site.open({}, () => {
    const put = CanvasRenderingContext2D.prototype.putImageData;
    CanvasRenderingContext2D.prototype.putImageData = function (image, ...place) {
      window.drawn?.[this.canvas.id].push(image.data);
      put.call(this, image, ...place);
    };
    // Each change starts the video afresh.
    addEventListener("change", () => (window.drawn = { before: [], after: [] }), true);
  });
  await film(page);
  for (const settings of [{ preset: "fast", temporal: "still" }, { preset: "best", temporal: "moving", specks: true, stripes: "columns" }]) {
    await choose(page, settings);
    await page.waitForFunction(() => window.drawn.after.length >= 10);
    const [before, after] = await page.evaluate(() =>
      Object.values(window.drawn).map((frames) => frames.slice(0, 10).map((frame) => String.fromCharCode(...frame.filter((_, at) => at % 4 < 3)))),
    );
    const stream = (frames) => Buffer.from(frames.map((frame) => `P6\n160 120\n255\n${frame}`).join(""), "latin1");
    assert.ok(new Set(before).size > 5 && before[9] !== after[9]);
    assert.ok(run((await page.textContent("#command")).split("|")[1], stream(before)).equals(stream(after)));
  }
  await shoot(page, "camera");
  await choose(page, { noise: 6.5, "shot-noise": 0.5, "black-level": 16 });
  await page.getByText("set_shot_noise(ShotNoise::new(U16F16::from_bits(32768), 16))").waitFor();
  assert.equal(`${await page.textContent("#rust")}\n`, readFileSync(join(import.meta.dirname, "recipe.txt"), "utf8"));
  assert.match(await page.textContent("#verilog"), /lacks --stripes and --temporal moving and shot noise in RGB/);
  await page.getByRole("button", { name: "Stop the camera" }).click();
  assert.equal((await save(page)).length, 160 * 120 * 3);
  await finish(page);
});

test("a refused camera, a bad file and a bad setting are named, and the picture stays", async () => {
  const page = await site.open({ permissions: [] });
  const [alert, before] = [page.getByRole("alert"), await save(page)];
  await page.getByRole("button", { name: "Start the camera" }).click();
  await alert.getByText("The camera was refused").waitFor();
  writeFileSync(join(site.folder, "notes.png"), "not a picture");
  await page.setInputFiles("#file", join(site.folder, "notes.png"));
  await alert.getByText("notes.png is not a picture").waitFor();
  await choose(page, { noise: 300 });
  await alert.getByText("noise 300 is more than the input's largest level").waitFor();
  await choose(page, { "black-level": 9 });
  await alert.getByText("black-level needs shot-noise").waitFor();
  assert.ok((await save(page)).equals(before));
  await choose(page, { noise: 3, "black-level": 0 });
  await page.setInputFiles("#file", join(ROOT, "data/field/column-stripes.png"));
  await alert.getByText("column-stripes.png has 16 bits").waitFor();
  await finish(page);
});

test("a dropped picture of one pixel is shown, and its name is quoted", async () => {
  const page = await site.open();
  await page.evaluate(async () => {
    const [canvas, dataTransfer] = [new OffscreenCanvas(1, 1), new DataTransfer()];
    canvas.getContext("2d").fillRect(0, 0, 1, 1);
    dataTransfer.items.add(new File([await canvas.convertToBlob()], "it's mine.png"));
    dispatchEvent(new DragEvent("drop", { dataTransfer }));
  });
  await page.getByText("1x1, grey").waitFor();
  assert.equal(run((await page.textContent("#command")).replace("halfwin denoise", "printf %s")).toString(), "it's mine.pngout.png");
  await finish(page);
});

test("it works by keyboard, at a phone's width", async () => {
  const page = await site.open({ viewport: { width: 360, height: 740 } });
  const reached = [];
  for (let stop = 0; stop < 16; stop++) {
    await page.keyboard.press("Tab");
    reached.push(await page.evaluate(() => document.activeElement.id || document.activeElement.name));
    if (["divider", "zoom", "preset"].includes(reached.at(-1))) await page.keyboard.press(reached.at(-1) === "zoom" ? "End" : "Home");
  }
  assert.equal(reached.join(" "), "open sample camera save view divider zoom preset noise shot-noise black-level chroma specks stripes command rust");
  assert.match(await page.textContent("#command"), /--preset fast/);
  const [layers, line] = [await page.locator("#layers").boundingBox(), await page.locator("#line").boundingBox()];
  assert.deepEqual([layers.width, line.x], [8 * 288, 15]);
  assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360);
  await page.locator("#divider").fill("50");
  await shoot(page, "phone");
  await finish(page);
});
