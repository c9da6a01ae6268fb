-- Many frames' y, H and bits in one file, for training a detector or an estimator.
local native = require "imlab.native"
local Link = require "imlab.values.link"
local Progress = require "imlab.util.progress"
local check = require "imlab.util.check"
local growing = require "imlab.files.growing"
local outputs = require "imlab.measure.outputs"
local settings = require "imlab.util.settings"
local text = require "imlab.util.text"
local with_one_version = require "imlab.own.one_version"

local dataset =
  { keys = { "snr", "esn0", "frames", "seed", "engine", "outputs", "grids", "quiet" } }

--- A file with a detector's outputs or with grids has version 2, and any other is as version 1 was.
local MOST_FRAMES, BYTES_AT_A_TIME = 1 << 40, 1 << 21
local MOST_BYTES = { npz = 1000000000000000, mat = 1000000000000 }

--- Not the sweeps' default, or a network would be tested on the frames that it has learned.
local DEFAULT_SEED = 0

---@param link Link
---@param options table
---@return table
local function read_plan(link, options)
  local axis = check.axis(options)
  local plan = {
    link = link,
    frames = check.integer("frames", options.frames, 1, MOST_FRAMES),
    seed = check.seed(options.seed or DEFAULT_SEED),
    engine = options.engine or "fast",
    snr = check.snr_list(options[axis], axis),
    quiet = check.flag("quiet", options.quiet) or settings.quiet,
  }
  plan.grids = check.flag("grids", options.grids)
  plan.rows = plan.grids and 1 or link.subblocks -- of a frame
  if plan.grids and options.outputs then
    check.fail("outputs are a detector's, and grids = true stops before it; leave one of them out")
  elseif plan.grids and not link.pilot_spacing and Link.state(link).info.training == 0 then
    check.fail('grids = true needs pilots or training; set pilot_spacing, or estimator = "ls"')
  end
  for i, given in ipairs(plan.snr) do
    plan.snr[i] = Link.snr(link, axis, given)
  end
  return plan
end

--- The detector's values, as they are in the first frame.
---@param plan table
---@return Column[]
local function output_columns(plan)
  local link = plan.link
  local source <close> =
    native.source(Link.state(link).handle, plan.seed, Link.isa_of(plan.engine), 1, false)
  local detector_n0 = select(4, source:take(1, 1, link:n0(plan.snr[1])))
  return outputs.columns(outputs.of_source(link, source, 1, detector_n0))
end

--- The arrays for this many frames, and the bytes of a frame in all of them and in the largest.
---@param plan table
---@param frames integer
---@param suffix string of their names
---@return Column[]
---@return integer
---@return integer
local function columns_of(plan, frames, suffix)
  local link = plan.link
  local rows, rx, all, largest = frames * plan.rows, Link.state(link).info.h_rows, 0, 0
  local columns = {
    { name = "y", type = "c8", sizes = { rows, link.n, rx } },
    { name = "h", type = "c8", sizes = { rows, link.n, rx, link.tx } },
    { name = "bits", type = "u1", sizes = { rows, link.streams, link.p1 + link.p2 } },
    { name = "n0", type = "f8", sizes = { rows } },
    { name = "detector_n0", type = "f8", sizes = { rows } },
    { name = "snr", type = "f8", sizes = { rows } },
  }
  if plan.grids then
    local symbols = Link.state(link).info.frame_symbols
    columns[1].sizes = { rows, symbols, link.used, link.rx }
    columns[2].sizes = { rows, symbols, link.used, link.rx, link.tx }
    columns = { columns[1], columns[2], columns[4], columns[6] }
  end
  for _, output in ipairs(plan.outputs or {}) do
    columns[#columns + 1] =
      { name = output.name, type = output.type, sizes = { rows, table.unpack(output.sizes) } }
  end
  for _, column in ipairs(columns) do
    local bytes = growing.row_bytes(column) * plan.rows
    column.name, all, largest = column.name .. suffix, all + bytes, math.max(largest, bytes)
  end
  return columns, all, largest
end

--- Fills in the frames at a time and in a part, and returns the arrays of all the parts.
--- A .mat has several parts, y_1, y_2 and so on, if one array would be too large for MATLAB.
---@param plan table
---@param extension string
---@return Column[]
local function lay_out(plan, extension)
  local _, frame_bytes, largest = columns_of(plan, 1, "")
  local most = MOST_BYTES[extension] // (frame_bytes * #plan.snr)
  if plan.frames > most then
    check.refuse(
      "frames",
      plan.frames,
      ("up to %d, which fill %g TB"):format(most, MOST_BYTES[extension] / 1e12)
    )
  end
  plan.total, plan.at_a_time = plan.frames * #plan.snr, math.max(1, BYTES_AT_A_TIME // frame_bytes)
  if Link.follows_own_code(plan.link) and not plan.grids then plan.at_a_time = 1 end
  if plan.outputs then plan.at_a_time = 1 end
  plan.in_part = extension == "mat" and math.max(1, growing.MOST_MAT_BYTES // largest) or plan.total
  local columns = {}
  for first = 0, plan.total - 1, plan.in_part do
    local suffix = plan.total > plan.in_part and "_" .. first // plan.in_part + 1 or ""
    text.append(columns, (columns_of(plan, math.min(plan.in_part, plan.total - first), suffix)))
  end
  return columns
end

--- The link's tables as a detector gets them, and as JSON where the data came from.
---@param plan table
---@return table<string, string|Array>
local function fixed_variables(plan)
  local fields = require("imlab.own.batch").link_fields(plan.link)
  local link = Link.to_plain(plan.link)
  link.detector = plan.outputs and link.detector or nil
  local about = {
    format = "imlab-dataset",
    version = (plan.outputs or plan.grids) and 2 or 1,
    grids = plan.grids or nil,
    link = link,
    seed = plan.seed,
    frames = plan.frames,
    snr = plan.snr,
    engine = plan.engine,
  }
  if plan.grids then
    local pilots, data = native.pilots(Link.state(plan.link).handle)
    return { about = native.encode_json(about, true), pilots = pilots, data = data }
  end
  return {
    about = native.encode_json(about, true),
    points = fields.points,
    patterns = fields.patterns,
    words = fields.words,
  }
end

---@param path string
---@param plan table
---@param archive Archive
local function write(path, plan, archive)
  local link, isa, done = plan.link, Link.isa_of(plan.engine), 0
  local source <close> = native.source(
    Link.state(link).handle,
    plan.seed,
    isa,
    plan.at_a_time,
    archive.by_planes,
    plan.grids
  )
  local draft <close> = native.draft(path, archive.size)
  local line <close> = Progress.open("writing " .. path, plan.quiet)
  while done < plan.total do
    local snr, in_part = plan.snr[done // plan.frames + 1], done % plan.in_part
    local frames =
      math.min(plan.at_a_time, plan.frames - done % plan.frames, plan.in_part - in_part)
    local take = plan.grids and source.take_grids or source.take
    local y, h, bits, detector_n0 = take(source, done + 1, frames, link:n0(snr))
    local values = plan.grids and { y, h, link:n0(snr), snr }
      or { y, h, bits, link:n0(snr), detector_n0, snr }
    local stacks = plan.outputs and outputs.of_source(link, source, done + 1, detector_n0)
    for _, column in ipairs(plan.outputs or {}) do
      values[#values + 1] = outputs.bytes(stacks[column.name], column, archive.by_planes)
    end
    for i, data in ipairs(values) do
      data = type(data) == "number" and string.pack("d", data):rep(frames * plan.rows) or data
      archive.append(draft, done // plan.in_part * #values + i, in_part * plan.rows, data)
    end
    done = done + frames
    line:update(done / plan.total)
  end
  archive.finish(draft)
  draft:commit()
end

--- The interpreters of the code that runs. A detector does so only for its outputs.
---@param plan table
---@return Process[]
local function processes_at_work(plan)
  local found = {}
  for _, process in ipairs(Link.processes(plan.link)) do
    if plan.outputs or process ~= Link.own_process(plan.link) then found[#found + 1] = process end
  end
  return found
end

---@param path string
---@param link Link
---@param options table
function dataset.write(path, link, options)
  local _ <close> = native.plain_locale()
  local extension = check.extension(path, { "npz", "mat" })
  local plan =
    read_plan(Link.state(link, "link").link, check.options("im.dataset", options, dataset.keys))
  if check.flag("outputs", options.outputs) then
    for _, process in ipairs(Link.processes(link)) do
      process:make_current()
    end
    plan.outputs = output_columns(plan)
  end
  local columns = lay_out(plan, extension)
  if Link.state(link).info.draws > 0 then
    text.warn(
      "warning: the dataset has the same channel draws that a sweep of this link meets, whatever the seed, "
        .. "so a network would be tested on channels that it has learnt; give each its own part of the draws"
    )
  end
  require("imlab.workbench.launcher").check()
  if settings.leader then
    local archive = growing[extension](columns, fixed_variables(plan))
    with_one_version(processes_at_work(plan), function() write(path, plan, archive) end)
    if plan.total > plan.in_part then
      local words = "MATLAB reads 2 GiB an array, so %s has parts: y_1 to %s, and so on"
      text.warn(words, path, "y" .. columns[#columns].name:match("_%d+$"))
    end
    if not plan.quiet then
      text.warn(
        "wrote %s: %s, %s MB",
        path,
        text.count(plan.total * plan.rows, plan.grids and "frame" or "subblock"),
        text.number(archive.size / 1e6)
      )
    end
  end
  native.await_leader()
end

return dataset
