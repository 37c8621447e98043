/* --list-devices, and what else is said of a device. */
#ifndef GDTOOL_CLI_COMMANDS_DEVICES_H
#define GDTOOL_CLI_COMMANDS_DEVICES_H

#include "backend/gpu.h"
#include "cli/console.h"
#include "cli/json.h"
#include "cli/text.h"

bool devices_list(bool as_json, struct error *error);

/* "discrete GPU", or words that keep a software device from passing for one. */
const char *devices_kind(const struct gpu_device *device);

/* The fields that say which device it is. */
void devices_write_identity(struct json *json, const struct gpu_device *device);

/* "32", or "64 (32 to 64)"; and the same as three fields. */
struct short_text devices_subgroup_sizes(const struct gpu_device *device);
void devices_write_subgroup_sizes(struct json *json, const struct gpu_device *device);

/* The field that names the layer that a method comes from, or is null. */
void devices_write_layer(struct json *json, const struct gpu_device *device,
                         enum gpu_method method);

/* What -v says of a method that has started. */
void devices_announce(struct console *console, const struct gpu *gpu, bool is_indirect);

/* At the end of a run, says so if the device left any tiles to the CPU. */
void devices_note_cpu_tiles(struct console *console, const struct gpu *gpu);

#endif
