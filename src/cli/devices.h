/* --list-devices. */
#ifndef GDTOOL_CLI_DEVICES_H
#define GDTOOL_CLI_DEVICES_H

#include "backend/gpu.h"
#include "cli/json.h"

bool devices_list(bool as_json, struct error *error);

/* "discrete GPU", or words that keep a software device from passing for one. */
const char *devices_kind(const struct gpu_device *device);

/* The fields that say which device it is. */
void devices_write_identity(struct json *json, const struct gpu_device *device);

#endif
