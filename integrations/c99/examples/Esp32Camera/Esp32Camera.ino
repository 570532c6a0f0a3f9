// Denoises each frame of an AI-Thinker ESP32-CAM where it lies, for a noise that follows the sensor's gain.
// Turn PSRAM on in the board's settings: raw frames need it.
#include <esp_camera.h>
#include <halfwin_lite.h>

const size_t WIDTH = 320;

// The noise's sigma at the lowest gain, in sixteenths of a level. This is a guess: to find yours, save a frame, and
// see what `halfwin denoise` measures in it.
const float BASE_SIGMA = 24;

static int16_t rows[HALFWIN_LITE_WORDS(WIDTH, HALFWIN_LITE_YUYV)];
static halfwin_lite filter;

// The gain that the sensor has chosen, from 1 up. `status.agc_gain` does not follow its automatic control.
static float gain_of(sensor_t *sensor) {
  if (sensor->id.PID == OV2640_PID) {
    // Each of the top four bits doubles it, and the rest are sixteenths.
    const int bits = sensor->get_reg(sensor, 0x100, 0xFF);
    if (bits >= 0) return (1 << __builtin_popcount(bits >> 4)) * (1 + (bits & 15) / 16.0f);
  } else if (sensor->id.PID == OV3660_PID || sensor->id.PID == OV5640_PID) {
    const int sixteenths = sensor->get_reg(sensor, 0x350A, 0x3FF);
    if (sixteenths >= 16) return sixteenths / 16.0f;
  }
  return 1;
}

void setup() {
  Serial.begin(115200);
  camera_config_t camera = {};
  camera.pin_pwdn = 32, camera.pin_reset = -1, camera.pin_xclk = 0;
  camera.pin_sccb_sda = 26, camera.pin_sccb_scl = 27;
  camera.pin_d7 = 35, camera.pin_d6 = 34, camera.pin_d5 = 39, camera.pin_d4 = 36;
  camera.pin_d3 = 21, camera.pin_d2 = 19, camera.pin_d1 = 18, camera.pin_d0 = 5;
  camera.pin_vsync = 25, camera.pin_href = 23, camera.pin_pclk = 22;
  camera.xclk_freq_hz = 20000000;
  camera.pixel_format = PIXFORMAT_YUV422, camera.frame_size = FRAMESIZE_QVGA;
  camera.fb_count = 1, camera.fb_location = CAMERA_FB_IN_PSRAM;
  if (esp_camera_init(&camera) != ESP_OK) Serial.println("the camera did not start");

  const halfwin_lite_status status = halfwin_lite_init(&filter, HALFWIN_LITE_YUYV, WIDTH, true, rows, sizeof rows);
  if (status != HALFWIN_LITE_OK) Serial.println(halfwin_lite_status_text(status));
}

void loop() {
  camera_fb_t *const frame = esp_camera_fb_get();
  if (!frame) return delay(1000);

  // At the same brightness, shot noise grows as the root of the gain.
  const uint16_t sigma = BASE_SIGMA * sqrtf(gain_of(esp_camera_sensor_get()));
  halfwin_lite_set_noise(&filter, sigma, 16);
  const unsigned long start = millis();
  const halfwin_lite_status status = halfwin_lite_filter_frame(&filter, frame->buf, frame->len, frame->height, 2 * frame->width);
  if (status == HALFWIN_LITE_OK) {
    // Show frame->buf here, or compress it with frame2jpg.
    Serial.printf("sigma %.1f, %lu ms\n", sigma / 16.0, millis() - start);
  } else {
    Serial.println(halfwin_lite_status_text(status));
  }
  esp_camera_fb_return(frame);
}
