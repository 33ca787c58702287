/* The frames sent to the host, laid out in docs/developer/firmware.md. */
#ifndef FRAME_H
#define FRAME_H

#include "ads1299.h"

typedef enum { STATUS_OK = 0, STATUS_NO_ADS1299 = 1, STATUS_NO_DRDY = 2 } bridge_status;

/* Each queues a whole frame, or nothing and returns false. Neither waits. */
bool frame_send_sample(uint32_t counter, const ads1299_sample *sample, uint16_t light);
bool frame_send_description(uint32_t next_counter, bridge_status status);

#endif
