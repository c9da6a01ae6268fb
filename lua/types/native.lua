---@meta imlab.native
-- The types of the module that src/bind makes. The comments there say what each function does.

---@class Native
---@field SIGINT integer
---@field copies integer
---@field last_step integer
---@field max_codebook_bits integer
---@field max_curves integer
---@field max_elements integer
---@field max_label integer
---@field max_loop_frames integer
---@field most_offset integer in subcarriers, of a recording
---@field max_n integer
---@field max_nfft integer
---@field max_paths integer
---@field max_points integer
---@field max_rows integer
---@field max_rx integer
---@field max_snr integer
---@field max_sweep_points integer
---@field max_threads integer
---@field max_tx integer
---@field min_snr integer
---@field most_oversampling integer
---@field most_runs integer
---@field preamble_version integer
---@field revision integer
---@field round_length integer
---@field counts string[]
---@field isa_names string[]
---@field stages string[]
---@field theory_kinds string[]
---@field parameters table[]
---@field signals table[]
---@field stage_kinds table<string, table>
---@field array_metatable table
---@field array_methods table<string, function>
---@field utf8 boolean
---@field version string
local native = {}

-- Arrays

---@param ... integer the sizes
---@return Array
function native.zeros(...) end

---@param value any
---@param rank? integer
---@param name? string for errors
---@return Array
function native.array(value, rank, name) end

---@param value any
---@return boolean
function native.is_array(value) end

---@param values Array
---@return boolean
function native.is_real(values) end

---@param values Array
---@return Array real
---@return Array imaginary
---@return boolean is_real
function native.parts(values) end

---@param values Array
---@return Array
function native.floor(values) end

---@param values Array|number
---@return Array|number
function native.erfc(values) end

---@param matrix Array
---@return Array
function native.adjoint(matrix) end

---@param matrix Array
---@param right Array
---@return Array
function native.solve(matrix, right) end

---@param matrix Array
---@return Array
---@return Array
function native.qr(matrix) end

---@param matrix Array
---@return Array
---@return Array
---@return Array
function native.svd(matrix) end

---@param values Array
---@param inverse? boolean
---@return Array
function native.fft(values, inverse) end

---@param a Array
---@param b Array
---@return Array
function native.row_gaps(a, b) end

---@param data string|Array
---@return string # 16 hexadecimal digits
function native.hash(data) end

-- Links, frames and sweeps

---@param values table
---@param custom table users' own parts
---@return LinkHandle
function native.link(values, custom) end

---@param n integer
---@param k integer
---@param size integer
---@param seed integer
---@return table
function native.design(n, k, size, seed) end

---@param link LinkHandle
---@param everything boolean
---@return table
function native.frame(link, everything) end

---@param plan table
---@param earlier table
---@return table
function native.sweep(plan, earlier) end

---@param text string
---@return string
function native.from_leader(text) end

---@param link LinkHandle
---@return string?
function native.splitting_obstacle(link) end

---@param link LinkHandle
---@param seed integer
---@param isa string|boolean
---@param frames integer
---@param by_planes boolean
---@param of_grids boolean?
---@return table
function native.source(link, seed, isa, frames, by_planes, of_grids) end

---@param link LinkHandle
---@return Array pilots
---@return Array data
function native.pilots(link) end

---@param link LinkHandle
---@param y any
---@param h any
---@param n0 number
---@param soft boolean
---@param isa string|boolean
---@param prior any
---@return table
function native.detect(link, y, h, n0, soft, isa, prior) end

---@param link LinkHandle
---@param y Array
---@param h Array
---@param n0 number
---@param index integer
---@param prior Array?
---@return table<string, Stack>
function native.detect_frame(link, y, h, n0, index, prior) end

---@param link LinkHandle
---@param seed integer
---@param index integer
---@param n0 number
---@return table<string, Array>
function native.rare_error(link, seed, index, n0) end

---@param link LinkHandle
---@param samples Array
---@param factor integer
---@return Array
function native.oversample(link, samples, factor) end

---@param link LinkHandle
---@param factor integer
---@return {measure: fun(self: table, samples: Array, ratios: number[])}
function native.peak_meter(link, factor) end

---@param draws Array
---@param order integer[]
---@param of_responses boolean
---@param in_fft_order boolean
---@param normalise any
---@return Array values
---@return Array powers
---@return integer silent
function native.arrange_draws(draws, order, of_responses, in_fft_order, normalise) end

---@param words Array
---@return Array
function native.scale_words(words) end

---@param words Array
---@return number distance
---@return integer subcarriers
function native.measure_words(words) end

---@param link LinkHandle
---@return Array
function native.words_of(link) end

---@param link LinkHandle
---@return Array
function native.values_of(link) end

---@param link LinkHandle
---@param is_first boolean
---@return Array[]
function native.set_of(link, is_first) end

---@param link LinkHandle
---@param word integer
---@return string
function native.describe_word(link, word) end

---@param link LinkHandle
---@param kind string
---@param snr number[]
---@return number[]
---@return boolean ignores_correlation
---@return boolean whitens_interference
function native.theory(link, kind, snr) end

---@param link LinkHandle
---@return table[]
function native.complexities(link) end

---@param link LinkHandle
---@return table[]
function native.spectrum(link) end

---@param link LinkHandle
---@return number
function native.correlation(link) end

---@param name? string
---@return string
function native.isa(name) end

---@return integer?
function native.rank_threads() end

function native.await_leader() end

-- Users' code

---@param path string
---@param content string
---@param kind string
---@param entry string
---@param options table[]
---@return userdata
function native.plugin(path, content, kind, entry, options) end

---@param plugin userdata
---@param samples Array
---@param n0 number
---@param side integer
---@param seed integer
---@param index integer
---@return Array
function native.run_stage(plugin, samples, n0, side, seed, index) end

---@param plugin userdata
---@param link LinkHandle
---@param y Array
---@param pilots Array
---@param n0 number
---@return Array h
---@return Array variance
function native.run_estimator(plugin, link, y, pilots, n0) end

---@param plugin userdata
---@param link LinkHandle
---@param y Array
---@param h Array
---@param n0 number
---@return Array estimate
---@return Array variance
function native.run_equalizer(plugin, link, y, h, n0) end

---@param side integer
---@param seed integer
---@param index integer
---@param call integer
---@param is_normal boolean
---@param ... integer
---@return Array|number
function native.stage_draws(side, seed, index, call, is_normal, ...) end

---@param input string
---@param command string[]
---@param environment string[]
---@return table
function native.spawn(input, command, environment) end

---@param text string
---@param position integer
---@param is_real boolean
---@param ... integer
---@return Array
---@return integer after
function native.unpack_array(text, position, is_real, ...) end

---@param socket integer
---@param parts (string|Array)[]
---@return boolean
function native.send_message(socket, parts) end

---@param socket integer
---@return string|false|nil
function native.receive_message(socket) end

---@param socket integer
function native.keep_from_children(socket) end

---@param path string
function native.change_folder(path) end

---@return table<string, string>
function native.embedded() end

-- Files

---@param path string
---@param mebibytes integer
---@return string
function native.read(path, mebibytes) end

---@param path string
---@param bytes integer
---@return string
function native.read_start(path, bytes) end

---@param path string
---@param content? string
---@param lock? userdata
function native.write(path, content, lock) end

---@param path string
---@return userdata
function native.lock(path) end

---@param path string
---@param size integer
---@return table
function native.draft(path, size) end

---@param path string
---@return boolean
function native.exists(path) end

---@param path string
---@return integer? size
---@return string? stamp
function native.stamp(path) end

---@param folder string
---@return table<string, "folder"|"file">
function native.list(folder) end

---@param path string
function native.make_folder(path) end

---@param path string
---@return Zip
function native.zip(path) end

---@param text string
---@param before? integer
---@return integer
function native.crc32(text, before) end

---@param text string
---@param delimiter string
---@return Row[]
function native.split(text, delimiter) end

---@param bytes string
---@return string
function native.decode_text(bytes) end

---@param text string
---@return any
function native.decode_json(text) end

---@param value any
---@param compact? boolean
---@return string
function native.encode_json(value, compact) end

---@param text string
---@return Element
function native.decode_xml(text) end

---@param bytes string
---@return Array
function native.decode_npy(bytes) end

---@param values Array
---@return string
function native.encode_npy(values) end

---@param type string
---@param ... integer
---@return string
function native.npy_header(type, ...) end

---@param path string
---@return table variables
---@return table reasons
function native.read_mat(path) end

---@param variables table
---@param struct_name string?
---@param fields table?
---@param records table?
---@param may_stop boolean?
---@return string
function native.encode_mat(variables, struct_name, fields, records, may_stop) end

---@param bytes integer?
---@return integer
function native.most_elements_in(bytes) end

-- The system

---@return number seconds
function native.now() end

---@param seconds number
function native.sleep(seconds) end

---@param descriptor integer
---@return integer? columns
---@return integer? rows
function native.terminal(descriptor) end

---@param codepoint integer
---@return integer
function native.cell_width(codepoint) end

---@param typed string
---@param names string[]
---@return string?
function native.nearest(typed, names) end

---@return table # which restores the locale when closed
function native.plain_locale() end

---@param path string
---@param type string
---@param channels integer?
---@param header integer?
---@param trailer integer?
---@return SampleFile
function native.samples(path, type, channels, header, trailer) end

---@param plan table
---@return {advance: fun(self: table): number}
---@return integer length
function native.transmitter(plan) end

---@param file SampleFile
---@param link LinkHandle
---@param plan table
---@return RecordingHandle
function native.recording(file, link, plan) end

---@return table
function native.gnuplot() end

---@param armed boolean
---@param handler function?
---@param action function
---@param ... any
---@return boolean
---@return any ...
function native.protect(armed, handler, action, ...) end

---@return integer?
function native.signal() end

function native.clear_signal() end

---@param body thread
---@return thread
function native.watch(body) end

return native
