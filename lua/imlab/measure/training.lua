-- Training data: many frames' y, H and bits, as the bytes of arrays with a row for each subblock.
local native = require "imlab.native"
local Link = require "imlab.values.link"
local check = require "imlab.util.check"
local growing = require "imlab.files.growing"
local outputs = require "imlab.measure.outputs"
local settings = require "imlab.util.settings"
local text = require "imlab.util.text"

local training = { keys = { "snr", "esn0", "frames", "seed", "engine", "outputs", "grids" } }

local MOST_FRAMES, BYTES_AT_A_TIME = 1 << 40, 1 << 21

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
  plan.total = plan.frames * #plan.snr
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

---@param link Link
---@param options table
---@return table plan
function training.plan(link, options)
  local plan = read_plan(Link.state(link, "link").link, options)
  if check.flag("outputs", options.outputs) then
    for _, process in ipairs(Link.processes(link)) do
      process:make_current()
    end
    plan.outputs = output_columns(plan)
  end
  return plan
end

---@param plan table
function training.warn_of_shared_draws(plan)
  if Link.state(plan.link).info.draws == 0 then return end
  text.warn(
    "warning: the dataset has the same channel draws that a sweep of this link meets, whatever the seed, "
      .. "so a network would be tested on channels that it has learnt; give each its own part of the draws"
  )
end

--- The arrays for this many frames, and the bytes of a frame in all of them and in the largest.
---@param plan table
---@param frames integer
---@param suffix string of their names
---@return Column[]
---@return integer
---@return integer
function training.columns(plan, frames, suffix)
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

--- The arrays that are the same in all frames: the link's tables as a detector gets them, or its pilots.
---@param plan table
---@return table<string, string|Array>
function training.tables(plan)
  if plan.grids then
    local pilots, data = native.pilots(Link.state(plan.link).handle)
    return { pilots = pilots, data = data }
  end
  local fields = require("imlab.own.batch").link_fields(plan.link)
  return { points = fields.points, patterns = fields.patterns, words = fields.words }
end

--- The interpreters of the code that runs. A detector does so only for its outputs.
---@param plan table
---@return Process[]
function training.processes(plan)
  local found = {}
  for _, process in ipairs(Link.processes(plan.link)) do
    if plan.outputs or process ~= Link.own_process(plan.link) then found[#found + 1] = process end
  end
  return found
end

---@param plan table
---@return integer
local function frames_at_a_time(plan)
  if plan.outputs or Link.follows_own_code(plan.link) and not plan.grids then return 1 end
  local _, frame_bytes = training.columns(plan, 1, "")
  return math.max(1, math.min(plan.frames, BYTES_AT_A_TIME // frame_bytes))
end

--- Makes the plan's frames a few at a time, and never across a multiple of plan.in_part.
---@param plan table
---@param before integer so many of the seed's frames are passed over
---@param by_planes boolean as an Archive has it
---@param keep fun(data: string[], done: integer, frames: integer) gets the bytes for each column
function training.draw(plan, before, by_planes, keep)
  local link, isa, done = plan.link, Link.isa_of(plan.engine), 0
  local most, in_part = frames_at_a_time(plan), plan.in_part or plan.total
  local source <close> =
    native.source(Link.state(link).handle, plan.seed, isa, most, by_planes, plan.grids)
  while done < plan.total do
    local snr, index = plan.snr[done // plan.frames + 1], before + done + 1
    local frames = math.min(most, plan.frames - done % plan.frames, in_part - done % in_part)
    local take = plan.grids and source.take_grids or source.take
    local y, h, bits, detector_n0 = take(source, index, frames, link:n0(snr))
    local values = plan.grids and { y, h, link:n0(snr), snr }
      or { y, h, bits, link:n0(snr), detector_n0, snr }
    local stacks = plan.outputs and outputs.of_source(link, source, index, detector_n0)
    for _, column in ipairs(plan.outputs or {}) do
      values[#values + 1] = outputs.bytes(stacks[column.name], column, by_planes)
    end
    for i, data in ipairs(values) do
      values[i] = type(data) == "number" and string.pack("d", data):rep(frames * plan.rows) or data
    end
    keep(values, done, frames)
    done = done + frames
  end
end

return training
