/* Measures the noise of one frame, takes it out of the next a line at a time, and prints the result. */
#include <stdio.h>

#include "halfwin.h"

enum { WIDTH = 63, HEIGHT = 48 };

static uint8_t denoiser_memory[HALFWIN_DENOISER_MEMORY_BOUND(HALFWIN_PRESET_FAST, WIDTH, 1, 2)];
static uint8_t estimator_memory[HALFWIN_ESTIMATOR_MEMORY];

/* Stands for a camera: a step from dark to light, with noise. */
static void capture(uint8_t *line) {
    static uint32_t random = 1;
    for (int x = 0; x < WIDTH; x++) {
        random = random * 1664525 + 1013904223;
        line[x] = (x < 20 ? 50 : 180) + (random >> 28);
    }
}

static void show(const uint8_t *line) {
    for (int x = 0; x < WIDTH; x++) printf("%d%c", line[x], x + 1 < WIDTH ? ' ' : '\n');
}

#define TRY(call)                                                \
    do {                                                         \
        const halfwin_status status = (call);                    \
        if (status != HALFWIN_STATUS_OK) {                       \
            fprintf(stderr, "%s\n", halfwin_status_text(status)); \
            return 1;                                            \
        }                                                        \
    } while (0)

int main(void) {
    const halfwin_denoise_config config = HALFWIN_DENOISE_CONFIG(HALFWIN_PRESET_FAST, WIDTH);
    halfwin_denoiser *denoiser;
    halfwin_estimator *estimator;
    TRY(halfwin_denoiser_init(&denoiser, &config, denoiser_memory, sizeof denoiser_memory));
    TRY(halfwin_estimator_init(&estimator, &config, estimator_memory, sizeof estimator_memory));

    uint8_t line[WIDTH], output[WIDTH];
    for (int frame = 0; frame < 2; frame++) {
        bool written;
        for (int y = 0; y < HEIGHT; y++) {
            capture(line);
            TRY(halfwin_estimator_push(estimator, line, WIDTH));
            TRY(halfwin_denoiser_push(denoiser, line, output, WIDTH, &written));
            if (written) show(output);
        }
        do {
            TRY(halfwin_denoiser_flush(denoiser, output, WIDTH, &written));
            if (written) show(output);
        } while (written);
        halfwin_denoiser_set_noise(denoiser, halfwin_estimator_finish(estimator, true));
    }
    return 0;
}
