// Prints the time for a VGA colour frame from the camera, with the noise measured.

import { choose, film, start } from "./support.js";

const CASES = [["fast", "off"], ["fast", "still"], ["best", "off"], ["best", "still"]];
const site = await start(640, 480);
const page = await site.open();
await film(page);

// What the page itself shows, while the browser also decodes and draws the video.
const live = [];
for (const [preset, temporal] of CASES) {
  await choose(page, { preset, temporal });
  await page.waitForTimeout(4000);
  live.push((await page.textContent("#findings")).match(/^640x480.* ([\d.]+) ms/)[1]);
}

// The same call on eight of those frames, with the camera stopped: the best of five rounds' medians.
const alone = await page.evaluate(async (cases) => {
  const engine = await (await import("./engine.js")).Engine.load();
  const frames = [];
  while (frames.length < 8) {
    await new Promise((resolve) => setTimeout(resolve, 70));
    frames.push(document.getElementById("before").getContext("2d").getImageData(0, 0, 640, 480));
  }
  document.getElementById("camera").click();
  await new Promise((resolve) => setTimeout(resolve, 1000));
  const median = ([preset, temporal]) => {
    engine.configure({ preset, temporal });
    const times = Array.from({ length: 31 }, (_, at) => engine.denoise(frames[at % 8], false).milliseconds);
    return times.sort((a, b) => a - b)[15];
  };
  const rounds = Array.from({ length: 5 }, () => cases.map(median));
  return cases.map((_, at) => Math.min(...rounds.map((round) => round[at])).toFixed(1));
}, CASES);

console.log("\n| preset | `--temporal` | ms, alone | ms, with the camera on screen |\n|---|---|---|---|");
CASES.forEach(([preset, temporal], at) => console.log(`| \`${preset}\` | \`${temporal}\` | ${alone[at]} | ${live[at]} |`));
await site.stop();
