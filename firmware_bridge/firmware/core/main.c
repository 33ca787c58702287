/* Stream samples for as long as the ADS1299 gives them; otherwise say why and set it up again. */
#include "ads1299.h"
#include "frame.h"
#include "port.h"

enum {
    FIRST_DRDY_MS = 50, /* the chip's filter settles for four periods after START */
    NEXT_DRDY_MS = 7,   /* under two periods: one absent edge would shift the time axis unseen */
    MOST_BAD_READS = 25 /* in a row */
};

static bool wait_for_drdy(uint32_t n_seen, uint16_t since, uint16_t patience)
{
    for (;;) {
        const bool late = (uint16_t)(port_milliseconds() - since) >= patience;
        if (port_drdy_count() != n_seen) {
            return true;
        }
        if (late) {
            return false;
        }
        port_idle();
    }
}

typedef struct {
    uint8_t inputs, seen_off; /* bit 0 is channel 1 */
    uint16_t n_samples;
} bias_loop;

/* An unused or loose input floats, and the bias drive would feed that into every other channel.
 * So the loop holds only the electrodes that stayed on throughout the last second. */
static bool review_bias(bias_loop *loop, uint8_t lead_off)
{
    loop->seen_off |= lead_off;
    if (++loop->n_samples < ADS1299_RATE_HZ) {
        return true;
    }
    const uint8_t inputs = (uint8_t)~loop->seen_off;
    const bool unchanged = inputs == loop->inputs;
    *loop = (bias_loop){.inputs = inputs};
    return unchanged || ads1299_set_bias_inputs(inputs);
}

/* A sample's counter is the number of DRDY edges before its own, so any loss leaves a gap. */
static bridge_status stream_until_fault(void)
{
    uint32_t n_edges = port_drdy_count();
    uint32_t described_at = n_edges - ADS1299_RATE_HZ; /* due at the first sample */
    uint16_t edge_time = port_milliseconds(), patience = FIRST_DRDY_MS;
    uint8_t n_bad_reads = 0;
    bias_loop bias = {.inputs = 0xFF};

    while (wait_for_drdy(n_edges, edge_time, patience)) {
        port_feed_watchdog();
        edge_time = port_milliseconds();
        patience = NEXT_DRDY_MS;
        n_edges = port_drdy_count();

        ads1299_sample sample;
        const bool well_formed = ads1299_read(&sample);
        const uint16_t light = port_light();
        const bool overtaken = port_drdy_count() != n_edges;
        if (overtaken) {
            /* The read ran into the next sample and used up some of its bytes. Both are lost. */
            n_edges = port_drdy_count();
            edge_time = port_milliseconds();
        }
        if (!well_formed || overtaken) {
            if (++n_bad_reads == MOST_BAD_READS) {
                return STATUS_NO_ADS1299;
            }
            continue;
        }
        n_bad_reads = 0;
        if (!review_bias(&bias, sample.lead_off_p)) {
            return STATUS_NO_ADS1299;
        }

        const uint32_t counter = n_edges - 1;
        if (counter - described_at >= ADS1299_RATE_HZ) {
            if (!frame_send_description(counter, STATUS_OK)) {
                continue; /* the description has first call on the queue */
            }
            described_at = counter;
        }
        frame_send_sample(counter, &sample, light);
    }
    return STATUS_NO_DRDY;
}

int main(void)
{
    port_init();
    for (;;) {
        port_feed_watchdog();
        const bridge_status fault = ads1299_start() ? stream_until_fault() : STATUS_NO_ADS1299;
        /* Never dropped: the counter stands still in an outage, so only this tells the host. */
        while (!frame_send_description(port_drdy_count(), fault)) {
            port_idle();
        }
    }
}
