#include "ads1299_model.h"

#include <string.h>

#define CLOCKS(n) ((nanoseconds)(n) * 1000000000 / 2048000)

enum { RESET = 0x06, START = 0x08, STOP = 0x0A, RDATAC = 0x10, SDATAC = 0x11 };
enum { RREG = 0x20, WREG = 0x40 };
enum { ID, CONFIG1, CONFIG2, CONFIG3, LOFF, CH1SET, CH8SET = 0x0C, BIAS_SENSP };
enum { LOFF_SENSP = 0x0F, LOFF_SENSN, MISC1 = 0x15, CONFIG4 = 0x17, N_REGISTERS };

static const uint8_t DEFAULTS[N_REGISTERS] = {
    0x3E, 0x96, 0xC0, 0x60, 0x00, 0x61, 0x61, 0x61, 0x61, 0x61, 0x61, 0x61, 0x61, [0x14] = 0x0F,
};

static model_faults faults;
static nanoseconds awake_at = CLOCKS(1 << 18);
static bool plugged_in_late; /* the firmware cannot know when, so it may knock too early */
static uint32_t n_conversions;

static struct {
    bool selected, in_reset, first_byte;
    nanoseconds select_changed_at, reset_changed_at, byte_ended_at;
} pins;

static struct {
    bool was_reset, continuous, converting, unread;
    nanoseconds reference_on_at, next_conversion;
    uint8_t registers[N_REGISTERS];
    uint8_t output[27], n_shifted;
    uint8_t opcode, address; /* of the register command in progress */
    int n_left;              /* -1 until its second byte */
} chip;

static bool listening(nanoseconds now)
{
    if (now < awake_at && !plugged_in_late && !faults.absent) {
        violation("tPOR: wait 2^18 clocks after power-on");
    }
    return !faults.absent && now >= awake_at;
}

static void reset(nanoseconds now)
{
    memset(&chip, 0, sizeof chip);
    memcpy(chip.registers, DEFAULTS, sizeof DEFAULTS);
    chip.was_reset = chip.continuous = true;
    pins.reset_changed_at = now;
}

static nanoseconds period(void)
{
    return CLOCKS(128 << (chip.registers[CONFIG1] & 7));
}

void model_set_faults(model_faults new_faults, nanoseconds now)
{
    if (faults.absent != new_faults.absent) {
        memset(&chip, 0, sizeof chip);
        awake_at = now + CLOCKS(1 << 18);
        plugged_in_late = true;
    }
    faults = new_faults;
}

void model_reset_pin(bool high, nanoseconds now)
{
    if (pins.in_reset != high) {
        return;
    }
    pins.in_reset = !high;
    if (high && listening(now)) {
        if (now - pins.reset_changed_at < CLOCKS(2)) {
            violation("tRST: hold RESET low for 2 clocks");
        }
        reset(now);
    }
    pins.reset_changed_at = now;
}

void model_select_pin(bool high, nanoseconds now)
{
    if (pins.selected != high) {
        return;
    }
    if (high && now - pins.byte_ended_at < CLOCKS(4)) {
        violation("tSCCS: wait 4 clocks before raising CS");
    }
    if (!high && now - pins.select_changed_at < CLOCKS(2)) {
        violation("tCSH: keep CS high for 2 clocks");
    }
    if (chip.opcode) {
        violation("CS must stay low for a whole register command");
    }
    chip.opcode = 0;
    pins.selected = pins.first_byte = !high;
    pins.select_changed_at = now;
}

void model_byte_begins(nanoseconds now, nanoseconds duration)
{
    if (!pins.selected) {
        violation("CS must be low while SCLK runs");
    }
    if (pins.in_reset || now - pins.reset_changed_at < CLOCKS(18)) {
        violation("wait 18 clocks after a reset");
    }
    if (chip.opcode && now + duration - pins.byte_ended_at < CLOCKS(4)) {
        violation("tSDECODE: a command's bytes must end 4 clocks apart");
    }
}

static void write_register(uint8_t address, uint8_t value, nanoseconds now)
{
    static const uint8_t reserved_mask[N_REGISTERS] = {
        [CONFIG1] = 0x98, [CONFIG2] = 0xE8, [CONFIG3] = 0x60,
        [LOFF] = 0x10,    [MISC1] = 0xDF,   [CONFIG4] = 0xF5,
    };
    if ((value ^ DEFAULTS[address]) & reserved_mask[address]) {
        violation("reserved bits must keep their values");
    }
    if (address == CONFIG3) {
        if (value & ~chip.registers[CONFIG3] & 0x80) {
            chip.reference_on_at = now;
        }
        value |= 1; /* BIAS_STAT is the chip's own, so a naive read-back fails */
    }
    if (address != ID && !(address == CH8SET && faults.stuck_register)) {
        chip.registers[address] = value;
    }
}

static uint8_t continue_register_command(uint8_t din, nanoseconds now)
{
    if (chip.n_left < 0) {
        chip.n_left = (din & 0x1F) + 1;
        return 0;
    }
    uint8_t dout = 0;
    if (chip.address >= N_REGISTERS) {
        violation("no such register");
    } else if (chip.opcode == WREG) {
        write_register(chip.address++, din, now);
    } else {
        dout = chip.registers[chip.address++];
    }
    if (--chip.n_left == 0) {
        chip.opcode = 0;
    }
    return dout;
}

static void start(nanoseconds now)
{
    if (now - chip.reference_on_at < 150 * MILLISECOND) {
        violation("let the reference settle for 150 ms");
    }
    if ((chip.registers[CONFIG3] & 0x0C) != 0x0C || !chip.registers[BIAS_SENSP]) {
        violation("the bias drive is off");
    }
    if (chip.registers[LOFF] & 0x08) {
        violation("the lead-off current is microamperes, not nanoamperes");
    }
    chip.converting = true;
    chip.next_conversion = now + 4 * period() + CLOCKS(9);
}

static void obey(uint8_t din, nanoseconds now)
{
    const uint8_t family = din & 0xE0;
    if (din == RESET) {
        reset(now);
    } else if (din == START) {
        start(now);
    } else if (din == STOP) {
        chip.converting = false;
    } else if (din == RDATAC || din == SDATAC) {
        chip.continuous = din == RDATAC;
    } else if ((family == RREG || family == WREG) && chip.continuous) {
        violation("register commands are ignored until SDATAC");
    } else if (family == RREG || family == WREG) {
        chip.opcode = family;
        chip.address = din & 0x1F;
        chip.n_left = -1;
    } else if (din) {
        violation("a command that is not modelled");
    }
}

uint8_t model_byte_ends(uint8_t din, nanoseconds now)
{
    pins.byte_ended_at = now;
    if (!listening(now) || !pins.selected || !chip.was_reset) {
        return 0;
    }
    if (pins.first_byte && !din && chip.n_shifted) {
        violation("a read must begin at the status word of an untouched sample");
    }
    chip.unread = pins.first_byte = false;
    if (chip.opcode) {
        return continue_register_command(din, now);
    }
    const bool shifting = chip.continuous && chip.n_shifted < sizeof chip.output;
    const uint8_t dout = shifting ? chip.output[chip.n_shifted++] : 0;
    obey(din, now);
    return dout;
}

/* Low 24 bits. Channel 1 is the conversion's number, from which a test works out the rest. */
static uint32_t signal(int channel, uint32_t n)
{
    switch (channel) {
    case 0: return n;
    case 1: return -n - 1;
    case 2: return n % 2 ? 0x7FFFFF : 0x800000;
    case 3: return 0xE59C01; /* with the next channel, the whole header of a sample frame */
    case 4: return 0x01E59C;
    default: return n * 0x9E3779 * (uint32_t)channel;
    }
}

static bool measuring(int channel)
{
    return chip.registers[CH1SET + channel] == 0x60 && chip.registers[CONFIG3] & 0x80 &&
           chip.registers[MISC1] & 0x20;
}

static uint32_t status_word(uint32_t n)
{
    const bool comparing = chip.registers[CONFIG4] & 0x02 && !(chip.registers[LOFF] & 0x03);
    const uint32_t off = faults.steady ? faults.open_inputs : n;
    const uint32_t positive = comparing ? off & chip.registers[LOFF_SENSP] : 0;
    const uint32_t negative = comparing ? 7 * n & chip.registers[LOFF_SENSN] : 0;
    const uint32_t prefix = faults.garbled || (faults.glitchy && n % 10 == 0) ? 0x8 : 0xC;
    return prefix << 20 | positive << 12 | negative << 4 | 0x5;
}

static void put_uint24(uint8_t *at, uint32_t value)
{
    at[0] = value >> 16;
    at[1] = value >> 8;
    at[2] = value;
}

/* Overwrites a read in progress, as the chip does in RDATAC. */
void model_convert(void)
{
    chip.next_conversion += period();
    if (faults.stalled) {
        return;
    }
    const uint32_t n = n_conversions++;
    put_uint24(chip.output, status_word(n));
    for (int channel = 0; channel < 8; channel++) {
        put_uint24(chip.output + 3 + 3 * channel, measuring(channel) ? signal(channel, n) : 0);
    }
    if (faults.steady) {
        put_uint24(chip.output + 3 + 3 * 7, chip.registers[BIAS_SENSP]);
    }
    chip.n_shifted = 0;
    chip.unread = true;
}

nanoseconds model_next_conversion(void)
{
    return chip.converting ? chip.next_conversion : NEVER;
}

uint32_t model_n_conversions(void)
{
    return n_conversions;
}

bool model_drdy_pin(void)
{
    return !chip.unread;
}
