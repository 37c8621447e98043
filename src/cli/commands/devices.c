#include "cli/commands/devices.h"

#include <inttypes.h>
#include <string.h>

const char *devices_kind(const struct gpu_device *device)
{
    if (device->is_software)
        return "software device, not a GPU";
    if (strcmp(device->type, "discrete") == 0)
        return "discrete GPU";
    return strcmp(device->type, "integrated") == 0 ? "integrated GPU" : device->type;
}

void devices_write_identity(struct json *json, const struct gpu_device *device)
{
    json_string(json, "name", device->name);
    json_string(json, "driver", device->driver);
    json_string(json, "type", device->type);
    json_bool(json, "software", device->is_software);
}

struct short_text devices_subgroup_sizes(const struct gpu_device *device)
{
    struct short_text sizes;
    int length = snprintf(sizes.text, sizeof sizes.text, "%" PRIu32, device->subgroup_size);
    if (device->min_subgroup_size != device->max_subgroup_size)
        snprintf(sizes.text + length, sizeof sizes.text - length, " (%" PRIu32 " to %" PRIu32 ")",
                 device->min_subgroup_size, device->max_subgroup_size);
    return sizes;
}

void devices_write_subgroup_sizes(struct json *json, const struct gpu_device *device)
{
    json_integer(json, "subgroup_size", device->subgroup_size);
    json_integer(json, "min_subgroup_size", device->min_subgroup_size);
    json_integer(json, "max_subgroup_size", device->max_subgroup_size);
}

void devices_write_layer(struct json *json, const struct gpu_device *device, enum gpu_method method)
{
    const char *layer = device->methods[method].layer;
    json_string(json, "layer", layer[0] ? layer : NULL);
}

void devices_announce(struct console *console, const struct gpu *gpu, bool is_indirect)
{
    const struct gpu_info *info = gpu_get_info(gpu);
    enum gpu_method method = info->method;
    const char *layer = info->device.methods[method].layer;
    char detail[300] = "";
    if (method == GPU_COMPUTE)
        snprintf(detail, sizeof detail, ", width %" PRIu32, info->shader_width);
    else if (layer[0])
        snprintf(detail, sizeof detail, ", from the layer %s", layer);
    console_print(console, MESSAGE_DETAIL, NULL, "backend %s%s on %s (%s)%s, batch %zu",
                  gpu_method_name(method), is_indirect ? ", indirect," : "", info->device.name,
                  devices_kind(&info->device), detail, info->limits.ntiles);
}

void devices_note_cpu_tiles(struct console *console, const struct gpu *gpu)
{
    uint64_t ntiles = gpu_ntiles_left_to_cpu(gpu);
    if (ntiles)
        console_print(console, MESSAGE_WARNING, NULL,
                      "the CPU decoded %" PRIu64 " tile%s with too many blocks for the device",
                      ntiles, ntiles == 1 ? "" : "s");
}

static void write_device(size_t index, const struct gpu_device *device)
{
    struct json json = json_begin_line(stdout);
    json_integer(&json, "index", index);
    devices_write_identity(&json, device);
    json_bool(&json, "default", device->is_default);
    devices_write_subgroup_sizes(&json, device);
    json_open(&json, "backends", '{');
    for (int method = 0; method < GPU_NMETHODS; method++) {
        bool is_offered = device->methods[method].offered;
        json_open(&json, gpu_method_name((enum gpu_method)method), '{');
        json_bool(&json, "available", is_offered);
        json_string(&json, "reason", is_offered ? NULL : device->methods[method].why_not.text);
        devices_write_layer(&json, device, method);
        json_close(&json, '}');
    }
    json_close(&json, '}');
    json_end_line(&json);
}

static void print_device(size_t index, const struct gpu_device *device)
{
    printf("%zu: ", index);
    text_print(stdout, device->name);
    printf("%s\n   type      %s\n   driver    ", device->is_default ? " [default]" : "",
           devices_kind(device));
    text_print(stdout, device->driver);
    printf("\n   subgroup  %s", devices_subgroup_sizes(device).text);
    for (int method = 0; method < GPU_NMETHODS; method++) {
        bool is_offered = device->methods[method].offered;
        printf("\n   %-9s %s", gpu_method_name((enum gpu_method)method),
               is_offered ? "yes" : "no: ");
        if (!is_offered)
            text_print(stdout, device->methods[method].why_not.text);
        if (device->methods[method].layer[0]) {
            printf(", from the layer ");
            text_print(stdout, device->methods[method].layer);
        }
    }
    putchar('\n');
}

bool devices_list(bool as_json, struct error *error)
{
    struct gpu_instance *instance = gpu_instance_new(true, error);
    if (!instance)
        return false;
    for (size_t i = 0; i < gpu_instance_ndevices(instance); i++)
        (as_json ? write_device : print_device)(i, gpu_instance_device(instance, i));
    gpu_instance_free(instance);
    return true;
}
