#include "vulkan/known_tiles.h"

#include "base/bytes.h"

/* From `gdtool -F raw`, so that the layer needs no encoder: 101 random bytes, a phrase repeated,
 * and a full tile of letters of unequal frequency between copies of every size from every distance.
 */
static const uint32_t stored_tile[65] = {
    0xE8E00329, 0x5EAEE42E, 0x0004D42B, 0xC561BAB8, 0x1636B556, 0x001EB99D, 0x0019E480,
    0x008B526C, 0x0074CC12, 0x0036EC51, 0x00457FDC, 0x0088FAC9, 0x007D8EBE, 0x006BFFE3,
    0x001EB589, 0x00D8E812, 0x0010EC0E, 0x001DB3BA, 0x00B9E9EE, 0x00B8F9A3, 0x005871C2,
    0x007FA6D8, 0x000C5554, 0x002A895A, 0x003AF578, 0x00229E76, 0x000C9B0C, 0x0014D05A,
    0x000A9FA6, 0x00BF6A58, 0x0082FA45, 0x0041BBB8, 0x00028132,
};

static const uint32_t fixed_tile[64] = {
    0x0005490B, 0x00007AF9, 0x00000AF9, 0x04A0030A, 0x00000069, 0x000000A9, 0x000000E5, 0x0000000A,
    0x000000C5, 0x00000095, 0x000000B9, 0x00000049, 0x000000F9, 0x00000039, 0x000000C5, 0x0000000A,
    0x00000025, 0x000000F9, 0x0000000A, 0x00000005, 0x00000089, 0x00000095, 0x0000000A, 0x00000069,
    0x000000F9, 0x00000045, 0x0000000A, 0x00000089, 0x0000000A, 0x000000C9, 0x000000F9, 0x00000029,
};

static const uint32_t dynamic_tile[270] = {
    0xADF55DED, 0xCB7AC018, 0x6D24CA1D, 0xC454DB65, 0x693F2A43, 0xEB6C765C, 0x79405810, 0x8E8D70BB,
    0xABE92F88, 0x8819A474, 0xBFFBCA68, 0xB9167072, 0xCF4B94F0, 0xFCDCAABC, 0xE04EA327, 0xAE566D95,
    0x83742E9F, 0xF90193B5, 0x5EBBA74F, 0x2CE5BAAB, 0x05C588A1, 0x730F9959, 0xBC6FA57D, 0x125F3D37,
    0x60AB1C5E, 0x281B054E, 0x2306071E, 0x2704BEB6, 0xE3E15984, 0x46019363, 0x2A345EAB, 0x0A2F05F6,
    0x5DE77404, 0x516583F9, 0x36C60D24, 0x046C9955, 0x38BE0542, 0xC7EF717F, 0x8641CA43, 0xDD89B058,
    0x98E0284C, 0xEEE404D1, 0x529C1E54, 0x67809633, 0xB6FE479A, 0x1507AAC0, 0xF770C5A5, 0x75304312,
    0x702D0DE6, 0x85EEAD67, 0x7EE98FC4, 0x42F4472C, 0x5B4410B0, 0xC30412AC, 0xF11078E3, 0x02C0B9D3,
    0xE9BBCDC2, 0x5186222E, 0xD2C86660, 0xD5E67A7B, 0x1A7E0EFC, 0x067A00BD, 0x81FED2DE, 0xB44AE884,
    0xE7B02D18, 0x8F512B1A, 0xEC173B0D, 0xE2315C3B, 0x25ECA45B, 0x23A0CA0E, 0x1F260FE1, 0x19C9B672,
    0x0306EF9C, 0xD22E0232, 0x901F86F2, 0x96A3B0F3, 0x1E100D11, 0xC04436DC, 0xA1903AB9, 0x09E9800D,
    0x27680022, 0x02986D55, 0x2F5390A6, 0xE33CF43D, 0x56405AFA, 0x8FA181F6, 0x0210D182, 0x1D306727,
    0x9C265939, 0x96C1B99C, 0x49AC22AA, 0x54A216AE, 0x4DFF4405, 0x1BA1080C, 0x7572764C, 0x332609D2,
    0xE5A806F1, 0x9A38AAA3, 0xC8AF7039, 0x186AB2D4, 0xD070DB4B, 0xE6F83DD6, 0x7AD58194, 0x2C0F6060,
    0xB1F93394, 0xE5470EF0, 0x965086CD, 0x4FD9F39B, 0xA61925A5, 0xE827272F, 0x40D35986, 0xE742A6C7,
    0x25DEE8C0, 0x54D2813A, 0x92085863, 0x12E47388, 0x8C0C5AF0, 0x6B403E57, 0x39CB9678, 0xB0835D40,
    0xA06EF701, 0xE9E442E6, 0xCDEEAFB0, 0x76025C30, 0xDFBEAECD, 0xB07BBE87, 0x1D474EE1, 0x5CF81175,
    0x774B2E49, 0x83B712E0, 0x9542A198, 0xC8D45350, 0x151560B8, 0xEFE3EECB, 0x5FBC25C8, 0x8D1E11F0,
    0x942FBCA3, 0x56AD0AD7, 0x44CA103D, 0xD41A65FF, 0x612A6D05, 0x73F68511, 0xA8835BB4, 0x1128F434,
    0x99646C86, 0xB018F61E, 0x2A8D9827, 0x05EF5E01, 0xF5B2D24D, 0x3511FB12, 0x3FFBF9C0, 0x7568F487,
    0xE21417D3, 0x605BA05A, 0x90837073, 0x82E8342F, 0xF3BAB20A, 0x30507308, 0x40E0B0F3, 0x69F28025,
    0x846E7E05, 0x68EDB166, 0x004BADAC, 0x50608A65, 0xB08F77B2, 0x66C6072C, 0x5B5658E6, 0xC64238DB,
    0x4472FFC0, 0x7D0E9B70, 0xA87421DB, 0x4CBFFDC6, 0xED9475CA, 0x5585AE71, 0x51CC0513, 0x4CE0C596,
    0x3AD44823, 0xB4F7E943, 0x61FFFBC8, 0x510F98DD, 0x00245AF8, 0xFADE96D6, 0xD1BD0C75, 0xB9BA0172,
    0xE8005358, 0x725A9009, 0xACDA267B, 0xE104FE0A, 0xCD072D26, 0xB3B6D3BC, 0x00000151, 0xC38586E1,
    0xB941F51B, 0x6F760007, 0x27235B68, 0x19A8ADC6, 0x09570E05, 0x73A9818C, 0x0045BF38, 0x004A8093,
    0x873C82DD, 0xC947C579, 0x0F099233, 0x1506BA9A, 0xA07DA084, 0x45FAD996, 0x1E2236FF, 0x00000000,
    0x0019A040, 0x876714B3, 0x8AD25605, 0x00D79BD1, 0x00255B7E, 0x00007806, 0x005402E0, 0x06AEC4D0,
    0x005D5FCD, 0xADF86BC2, 0x00000000, 0xFCDC7DFD, 0x00036B74, 0x00000000, 0x13E92908, 0x0000CC12,
    0x00000055, 0x00000024, 0x00000001, 0xF4B14D51, 0x001272F9, 0x00000000, 0x00001478, 0x00000000,
    0x00000000, 0x00158E02, 0x000000A9, 0x000000FF, 0x00000000, 0x00000000, 0x00000000, 0x0014BC3C,
    0x00000007, 0x000000D7, 0x00000000, 0x00000000, 0x00003809, 0x00000000, 0x00000000, 0x00004804,
    0x00062385, 0x00000000, 0x00000000, 0x0000003B,
};

const struct known_tile known_tiles[NKNOWN_TILES] = {
    {stored_tile, sizeof stored_tile, 101, 0, 0xB12D618B, 0x6336D6E5, 0xAB5ED0A2},
    {fixed_tile, sizeof fixed_tile, 150, 0, 0xACC21761, 0xC4270314, 0xDEB1EEDD},
    {dynamic_tile, sizeof dynamic_tile, TILE_NBYTES, 0, 0x7C2890C4, 0x9E41ECDA, 0x851E10E7},
    {stored_tile, sizeof stored_tile, 101, 0x00880002, 0x36993FE3, 0x6336D6E5, 0xC6A78FB6},
    {dynamic_tile, sizeof dynamic_tile, TILE_NBYTES, 0x00044089, 0x55251269, 0x9E41ECDA,
     0x17BC05BB},
};

/* FNV-1a. */
uint32_t known_tile_hash(const uint8_t *bytes, size_t nbytes)
{
    uint32_t hash = 2166136261U;
    for (size_t i = 0; i < nbytes; i++)
        hash = (hash ^ bytes[i]) * 16777619U;
    return hash;
}

/* Some tiles on their way through the device, in one buffer that has these parts. */
struct proof {
    const struct vulkan_decoder *decoder;
    const struct known_tile *tiles;
    uint32_t ntiles;
    bool has_filters;
    struct region regions[NKNOWN_TILES]; /* at offsets in the buffer */
    uint64_t count, table, filters, checksums, statuses, crcs, scratch, nbytes;

    struct vulkan_buffer buffer, staging; /* the second is empty where memory is shared */
    const struct vulkan_buffer *view;     /* the one that the host sees */
    struct vulkan_bindings bindings;
    struct vulkan_commands commands;
};

static uint64_t take(struct proof *proof, uint64_t nbytes)
{
    uint64_t offset = proof->nbytes;
    proof->nbytes += round_up(nbytes, sizeof(VkDeviceAddress));
    return offset;
}

/* The device works in its own memory, as it will later. */
static bool make_buffers(struct proof *proof, struct error *error)
{
    const struct vulkan_device *device = proof->decoder->device;
    VkFlags64 usage = vulkan_needs(device->physical, proof->decoder->mode).usage | VULKAN_COPYING;
    bool is_shared = vulkan_shares_memory(device->physical);
    proof->view = is_shared ? &proof->buffer : &proof->staging;
    return vulkan_buffer_init(&proof->buffer, device, proof->nbytes, usage,
                              is_shared ? MEMORY_SHARED_OUTPUT : MEMORY_DEVICE, error) &&
           (is_shared || vulkan_buffer_init(&proof->staging, device, proof->nbytes, VULKAN_COPYING,
                                            MEMORY_STAGING, error));
}

static bool lay_out(struct proof *proof, struct error *error)
{
    for (uint32_t i = 0; i < proof->ntiles; i++) {
        const struct known_tile *tile = &proof->tiles[i];
        uint64_t dst_offset = take(proof, tile->plain_nbytes);
        proof->regions[i] = (struct region){take(proof, tile->nbytes), dst_offset, tile->nbytes,
                                            tile->plain_nbytes};
        proof->has_filters |= tile->filter != 0;
    }
    proof->count = take(proof, sizeof(VkDispatchIndirectCommand));
    proof->table = take(proof, proof->ntiles * sizeof(VkDecompressMemoryRegionNV));
    proof->filters = take(proof, proof->ntiles * sizeof(uint32_t));
    proof->checksums = take(proof, proof->ntiles * sizeof(struct vulkan_checksums));
    proof->statuses = take(proof, proof->ntiles * sizeof(uint32_t));
    proof->crcs = take(proof, proof->ntiles * sizeof(uint32_t));
    proof->scratch = take(proof, proof->has_filters ? vulkan_scratch_nbytes(proof->ntiles) : 0);

    return make_buffers(proof, error);
}

static bool fill(struct proof *proof, struct error *error)
{
    const struct vulkan_decoder *decoder = proof->decoder;
    uint8_t *bytes = memset(proof->view->bytes, 0, proof->nbytes);
    for (uint32_t i = 0; i < proof->ntiles; i++) {
        const struct known_tile *tile = &proof->tiles[i];
        if (tile->words)
            memcpy(bytes + proof->regions[i].src_offset, tile->words, tile->nbytes);
        store_le32(bytes + proof->filters + i * sizeof(uint32_t), tile->filter);
        struct vulkan_checksums checksums = {true, tile->compressed_crc, tile->plain_crc};
        memcpy(bytes + proof->checksums + i * sizeof checksums, &checksums, sizeof checksums);
    }
    vulkan_write_count(bytes + proof->count, proof->ntiles);
    VkDeviceAddress address = proof->buffer.address;
    vulkan_write_regions(decoder->mode.method, bytes + proof->table, proof->regions, proof->ntiles,
                         address, address);
    VkDescriptorBufferInfo whole = {proof->buffer.handle, 0, VK_WHOLE_SIZE};
    return vulkan_buffer_flush(proof->view, decoder->device, error) &&
           vulkan_bindings_set(&proof->bindings, decoder,
                               (VkDescriptorBufferInfo[]){whole, whole, whole}, error);
}

static void record(const struct proof *proof)
{
    const struct vulkan_device *device = proof->decoder->device;
    const struct vulkan_buffer *buffer = &proof->buffer;
    VkCommandBuffer commands = proof->commands.buffer;
    struct vulkan_job job = {
        .nregions = proof->ntiles,
        .stride = vulkan_region_nbytes(proof->decoder->mode.method),
        .regions = buffer->address + proof->table,
        .host_regions = proof->view->bytes + proof->table,
        .statuses = vulkan_place_in(buffer, proof->statuses),
        .filters = proof->has_filters ? buffer->address + proof->filters : 0,
        .scratch = buffer->address + proof->scratch,
        .checksums = proof->decoder->has_checksums ? buffer->address + proof->checksums : 0,
        .plain_crcs = buffer->address + proof->crcs,
        .set = proof->bindings.set,
        .has_no_block_limit = true,
    };
    if (proof->decoder->is_proved_indirectly)
        vulkan_job_make_indirect(&job, proof->decoder, vulkan_place_in(buffer, proof->count));
    vulkan_record_upload(device, commands, proof->view, buffer, proof->statuses);
    vulkan_record(proof->decoder, commands, &job);
    vulkan_record_readback(device, commands, VULKAN_JOB_WRITES, buffer, proof->view,
                           &(VkBufferCopy){.size = proof->scratch}, 1);
}

static bool run(struct proof *proof, struct vulkan_queue queue, struct error *error)
{
    struct vulkan_device *device = proof->decoder->device;
    if (!lay_out(proof, error) || !fill(proof, error) ||
        !vulkan_commands_init(&proof->commands, device, queue.family, error) ||
        !vulkan_commands_begin(&proof->commands, device, error))
        return false;
    record(proof);
    queue.device = device;
    return vulkan_commands_submit(&proof->commands, device,
                                  (struct vulkan_submitter){vulkan_queue_submit, &queue}, NULL,
                                  error) &&
           vulkan_commands_wait(&proof->commands, device, proof->ntiles, error) &&
           vulkan_buffer_invalidate(proof->view, device, error);
}

static void release(struct proof *proof)
{
    const struct vulkan_device *device = proof->decoder->device;
    vulkan_commands_release(&proof->commands, device);
    vulkan_bindings_release(&proof->bindings, device);
    vulkan_buffer_release(&proof->buffer, device);
    vulkan_buffer_release(&proof->staging, device);
}

static uint32_t status_of(const struct proof *proof, uint32_t i)
{
    return load_le32(proof->view->bytes + proof->statuses + i * sizeof(uint32_t));
}

static bool is_right(const struct proof *proof, uint32_t i, struct error *error)
{
    const struct known_tile *tile = &proof->tiles[i];
    enum tile_status fault;
    if (!vulkan_read_status(status_of(proof, i), &fault, error))
        return false;
    if (fault && fault != TILE_GPU_MISMATCH)
        return error_set_kind(error, ERROR_DEVICE, "the device refused a known tile: %s",
                              tile_status_text(fault));
    const uint8_t *bytes = proof->view->bytes;
    if (known_tile_hash(bytes + proof->regions[i].dst_offset, tile->plain_nbytes) != tile->hash)
        return error_set_kind(error, ERROR_DEVICE, "the device decoded a known tile wrongly");
    return !proof->decoder->has_checksums ||
           (!fault && load_le32(bytes + proof->crcs + i * sizeof(uint32_t)) == tile->plain_crc) ||
           error_set_kind(error, ERROR_DEVICE, "the device got a known tile's checksum wrong");
}

static bool prove(const struct vulkan_decoder *decoder, struct vulkan_queue queue,
                  struct error *error)
{
    uint32_t ntiles = decoder->has_filters ? NKNOWN_TILES : NUNFILTERED_KNOWN_TILES;
    uint32_t step =
        decoder->is_proved_indirectly ? min_u64(ntiles, vulkan_max_count(decoder)) : ntiles;
    bool ok = true;
    for (uint32_t first = 0; ok && first < ntiles; first += step) {
        struct proof proof = {decoder, known_tiles + first,
                              .ntiles = min_u64(step, ntiles - first)};
        ok = run(&proof, queue, error);
        for (uint32_t i = 0; ok && i < proof.ntiles; i++)
            ok = is_right(&proof, i, error);
        release(&proof);
    }
    if (!ok)
        error_prefix(error, "self-test failed");
    return ok;
}

static bool has_commands(const struct vulkan_decoder *decoder, struct error *error)
{
    const struct vulkan_device *device = decoder->device;
    bool has_both =
        decoder->mode.method == GPU_EXT
            ? device->vk.CmdDecompressMemoryEXT && device->vk.CmdDecompressMemoryIndirectCountEXT
            : device->vk.CmdDecompressMemoryNV && device->vk.CmdDecompressMemoryIndirectCountNV;
    return has_both ||
           error_set_kind(error, ERROR_UNSUPPORTED, "the device lacks the extension's commands");
}

bool vulkan_decoder_start(struct vulkan_decoder *decoder, struct vulkan_queue queue,
                          struct error *error)
{
    if (!vulkan_decoder_lay_out(decoder, error) ||
        (decoder->has_filters && !vulkan_decoder_compile(decoder, SHADER_UNFILTER, false, error)) ||
        (decoder->has_checksums && !vulkan_decoder_compile(decoder, SHADER_CHECKSUM, false, error)))
        return false;
    if (decoder->mode.method != GPU_COMPUTE)
        return has_commands(decoder, error) && prove(decoder, queue, error);

    uint32_t least_width = decoder->width ? decoder->width : SHADER_MIN_WIDTH;
    if (!decoder->width)
        decoder->width = vulkan_default_width(&decoder->device->physical->subgroups);
    while (!vulkan_decoder_compile(decoder, SHADER_DECODE, false, error) ||
           !prove(decoder, queue, error)) {
        if (error->kind != ERROR_DEVICE || decoder->device->is_stuck ||
            decoder->width <= least_width)
            return false;
        decoder->width /= 2;
    }
    return true;
}

bool vulkan_decoder_runs_long_loops(const struct vulkan_decoder *decoder, struct vulkan_queue queue,
                                    struct error *error)
{
    /* Zeros are empty stored blocks: over 100,000 of them, and a pass of a loop for each. */
    static const struct known_tile zeros = {.nbytes = TILE_MAX_COMPRESSED_NBYTES,
                                            .plain_nbytes = 1};
    struct proof proof = {decoder, &zeros, .ntiles = 1};
    bool ok = run(&proof, queue, error) &&
              (status_of(&proof, 0) != STATUS_CUT_SHORT ||
               error_set_kind(error, ERROR_DEVICE, "the driver cuts the shader's loops short"));
    release(&proof);
    return ok;
}
