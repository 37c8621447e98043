#include "cli/devices.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "cli/text.h"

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

static void write_device(size_t index, const struct gpu_device *device)
{
    struct json json = json_begin_line(stdout);
    json_integer(&json, "index", index);
    devices_write_identity(&json, device);
    json_bool(&json, "default", device->is_default);
    json_integer(&json, "subgroup_size", device->subgroup_size);
    json_integer(&json, "min_subgroup_size", device->min_subgroup_size);
    json_integer(&json, "max_subgroup_size", device->max_subgroup_size);
    json_open(&json, "backends", '{');
    for (int method = 0; method < GPU_NMETHODS; method++) {
        bool is_offered = device->methods[method].offered;
        json_open(&json, gpu_method_name((enum gpu_method)method), '{');
        json_bool(&json, "available", is_offered);
        json_string(&json, "reason", is_offered ? NULL : device->methods[method].why_not.text);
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
    printf("\n   subgroup  %" PRIu32, device->subgroup_size);
    if (device->min_subgroup_size != device->max_subgroup_size)
        printf(" (%" PRIu32 " to %" PRIu32 ")", device->min_subgroup_size,
               device->max_subgroup_size);
    for (int method = 0; method < GPU_NMETHODS; method++) {
        bool is_offered = device->methods[method].offered;
        printf("\n   %-9s %s", gpu_method_name((enum gpu_method)method),
               is_offered ? "yes" : "no: ");
        if (!is_offered)
            text_print(stdout, device->methods[method].why_not.text);
    }
    putchar('\n');
}

bool devices_list(bool as_json, struct error *error)
{
    struct gpu_device *devices;
    size_t ndevices;
    if (!gpu_list_devices(&devices, &ndevices, error))
        return false;
    for (size_t i = 0; i < ndevices; i++)
        (as_json ? write_device : print_device)(i, &devices[i]);
    free(devices);
    return ndevices || error_set(error, "no Vulkan device was found");
}
