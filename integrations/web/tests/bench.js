// Prints the page's own time for a VGA colour frame from the camera: the median of 31, with the noise measured.

import { choose, film, start } from "./support.js";

const site = await start(640, 480);
const page = await site.open();
await film(page);
console.log("\n| preset | `--temporal` | ms a VGA frame in Chromium |\n|---|---|---|");
for (const [preset, temporal] of [["fast", "off"], ["fast", "still"], ["best", "off"], ["best", "still"]]) {
  await choose(page, { preset, temporal });
  await page.waitForTimeout(4000);
  const [, time] = (await page.textContent("#findings")).match(/^640x480.* ([\d.]+) ms/);
  console.log(`| \`${preset}\` | \`${temporal}\` | ${time} |`);
}
await site.stop();
