-- Many frames' y, H and bits in one file, for training a detector.
local native = require "imlab.native"
local Link = require "imlab.values.link"
local Progress = require "imlab.util.progress"
local check = require "imlab.util.check"
local growing = require "imlab.files.growing"
local settings = require "imlab.util.settings"
local text = require "imlab.util.text"

local dataset = { keys = { "snr", "esn0", "frames", "seed", "engine", "quiet" } }

local VERSION, MOST_FRAMES, MOST_BYTES, BYTES_AT_A_TIME = 1, 1 << 40, 1e15, 1 << 21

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
  for i, given in ipairs(plan.snr) do
    plan.snr[i] = Link.snr(link, axis, given)
  end
  return plan
end

--- The file's arrays, and the bytes that a subblock takes in all of them.
---@param plan table
---@return Column[]
---@return integer
local function columns_of(plan)
  local link, row_bytes = plan.link, 0
  local rows, rx = plan.frames * #plan.snr * (link.subblocks + 0.0), Link.state(link).info.h_rows
  local columns = {
    { name = "y", type = "c8", sizes = { link.n, rx } },
    { name = "h", type = "c8", sizes = { link.n, rx, link.tx } },
    { name = "bits", type = "u1", sizes = { link.streams, link.p1 + link.p2 } },
    { name = "n0", type = "f8", sizes = {} },
    { name = "detector_n0", type = "f8", sizes = {} },
    { name = "snr", type = "f8", sizes = {} },
  }
  for _, column in ipairs(columns) do
    table.insert(column.sizes, 1, math.tointeger(rows) or 0)
    row_bytes = row_bytes + growing.row_bytes(column)
  end
  if rows * row_bytes > MOST_BYTES then
    check.refuse(
      "frames",
      plan.frames,
      ("fewer, since the file would have %.3g bytes"):format(rows * row_bytes)
    )
  end
  return columns, row_bytes
end

---@param plan table
---@param columns Column[]
local function check_fits_mat(plan, columns)
  local largest = 0
  for _, column in ipairs(columns) do
    largest = math.max(largest, growing.row_bytes(column))
  end
  local most = growing.MOST_MAT_BYTES // (largest * plan.link.subblocks * #plan.snr)
  if plan.frames > most then
    local remedy = "up to %d, since MATLAB reads 2 GiB an array; or a .npz, or a file for each seed"
    check.refuse("frames", plan.frames, remedy:format(most))
  end
end

--- The link's tables as a detector gets them, and as JSON where the data came from.
---@param plan table
---@return table<string, string|Array>
local function fixed_variables(plan)
  local fields = require("imlab.detectors.batch").link_fields(plan.link)
  local link = Link.to_plain(plan.link)
  link.detector = nil
  local about = {
    format = "imlab-dataset",
    version = VERSION,
    link = link,
    seed = plan.seed,
    frames = plan.frames,
    snr = plan.snr,
    engine = plan.engine,
  }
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
---@param row_bytes integer
local function write(path, plan, archive, row_bytes)
  local link, done, total = plan.link, 0, plan.frames * #plan.snr
  local at_a_time = math.max(1, BYTES_AT_A_TIME // (row_bytes * link.subblocks))
  local source <close> = native.source(
    Link.state(link).handle,
    plan.seed,
    Link.isa_of(plan.engine),
    at_a_time,
    archive.by_planes
  )
  local draft <close> = native.draft(path, archive.size)
  local line <close> = Progress.open("writing " .. path, plan.quiet)
  while done < total do
    local snr = plan.snr[done // plan.frames + 1]
    local frames, n0 = math.min(at_a_time, plan.frames - done % plan.frames), link:n0(snr)
    local y, h, bits, detector_n0 = source:take(done + 1, frames, n0)
    for column, data in ipairs { y, h, bits, n0, detector_n0, snr } do
      data = type(data) == "number" and string.pack("d", data):rep(frames * link.subblocks) or data
      archive.append(draft, column, done * link.subblocks, data)
    end
    done = done + frames
    line:update(done / total)
  end
  archive.finish(draft)
  draft:commit()
end

---@param path string
---@param link Link
---@param options table
function dataset.write(path, link, options)
  local _ <close> = native.plain_locale()
  local extension = check.extension(path, { "npz", "mat" })
  local plan =
    read_plan(Link.state(link, "link").link, check.options("im.dataset", options, dataset.keys))
  local columns, row_bytes = columns_of(plan)
  if extension == "mat" then check_fits_mat(plan, columns) end
  require("imlab.workbench.launcher").check()
  if settings.leader then
    local archive = growing[extension](columns, fixed_variables(plan))
    local ok, problem = native.protect(false, nil, write, path, plan, archive, row_bytes)
    if not ok then error(problem, 0) end
    if not plan.quiet then
      text.warn(
        "wrote %s: %s, %s MB",
        path,
        text.count(columns[1].sizes[1], "subblock"),
        text.number(archive.size / 1e6)
      )
    end
  end
  native.await_leader()
end

return dataset
