/* Mends specks and stripes and denoises across frames, a line at a time, and prints the last of four frames. */
#include <stdio.h>

#include "halfwin.h"

enum { WIDTH = 63, HEIGHT = 48, FRAMES = 4 };
enum { STAGES = HALFWIN_STAGE_SPECKS | HALFWIN_STAGE_COLUMN_STRIPES | HALFWIN_STAGE_STILL };

static uint8_t memory[HALFWIN_VIDEO_MEMORY_BOUND(HALFWIN_PRESET_FAST, STAGES, WIDTH, 1, 2)];
static uint8_t history[2 * WIDTH * HEIGHT]; /* this may be slow memory */

/* Stands for a camera: grey, with an offset for each column, noise, and now and then a speck. */
static void capture(uint8_t *line) {
    static uint32_t random = 1;
    for (int x = 0; x < WIDTH; x++) {
        random = random * 1664525 + 1013904223;
        line[x] = random >> 24 == 0 ? 255 : 80 + x * x * x % 23 + (random >> 29);
    }
}

static void show(const uint8_t *line) {
    for (int x = 0; x < WIDTH; x++) printf("%d%c", line[x], x + 1 < WIDTH ? ' ' : '\n');
}

int main(void) {
    const halfwin_denoise_config config = HALFWIN_DENOISE_CONFIG(HALFWIN_PRESET_FAST, WIDTH);
    halfwin_video *video;
    halfwin_status status = halfwin_video_init(&video, &config, STAGES, memory, sizeof memory, history, sizeof history);
    if (status == HALFWIN_STATUS_OK) halfwin_video_set_noise(video, 3 * 16, 16);

    for (int frame = 1; frame <= FRAMES; frame++) {
        uint8_t line[WIDTH], output[WIDTH];
        bool written = false;
        for (int y = 0; status == HALFWIN_STATUS_OK && (y <= HEIGHT || written); y++) {
            if (y < HEIGHT) {
                capture(line);
                status = halfwin_video_push(video, line, output, WIDTH, &written);
            } else {
                status = halfwin_video_flush(video, output, WIDTH, &written);
            }
            if (status == HALFWIN_STATUS_OK && written && frame == FRAMES) show(output);
        }
    }
    if (status != HALFWIN_STATUS_OK) fprintf(stderr, "%s\n", halfwin_status_text(status));
    return status != HALFWIN_STATUS_OK;
}
