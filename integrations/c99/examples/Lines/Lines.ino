// Denoises a small frame a line at a time, and prints it. It needs no camera, and fits an Uno.
#include <halfwin_lite.h>

const size_t WIDTH = 32, HEIGHT = 24;
static int16_t rows[HALFWIN_LITE_WORDS(WIDTH, HALFWIN_LITE_GRAY8)];
static halfwin_lite filter;

static bool succeeds(halfwin_lite_status status) {
  if (status != HALFWIN_LITE_OK) Serial.println(halfwin_lite_status_text(status));
  return status == HALFWIN_LITE_OK;
}

static void show(const uint8_t *line) {
  for (size_t x = 0; x < WIDTH; x++) {
    Serial.print(line[x]);
    Serial.print(x + 1 < WIDTH ? ' ' : '\n');
  }
}

void setup() {
  Serial.begin(115200);
  if (!succeeds(halfwin_lite_init(&filter, HALFWIN_LITE_GRAY8, WIDTH, true, rows, sizeof rows))) return;
  halfwin_lite_set_noise(&filter, 5 * 16, 16);

  uint8_t line[WIDTH];
  bool written = false;
  for (size_t y = 0; y < HEIGHT; y++) {
    // This stands for a camera: a step from dark to light, with noise.
    for (size_t x = 0; x < WIDTH; x++) line[x] = (x < 12 ? 50 : 180) + random(16);
    if (succeeds(halfwin_lite_push(&filter, line, line, WIDTH, &written)) && written) show(line);
  }
  while (succeeds(halfwin_lite_flush(&filter, line, WIDTH, &written)) && written) show(line);
}

void loop() {}
