-- Many frames' y, H and bits in one file, for training a detector or an estimator.
local native = require "imlab.native"
local Link = require "imlab.values.link"
local Progress = require "imlab.util.progress"
local check = require "imlab.util.check"
local growing = require "imlab.files.growing"
local settings = require "imlab.util.settings"
local text = require "imlab.util.text"
local training = require "imlab.measure.training"
local with_one_version = require "imlab.own.one_version"

local dataset = { keys = text.append(check.copy(training.keys), { "quiet" }) }

local MOST_BYTES = { npz = 1000000000000000, mat = 1000000000000 }

--- Fills in the frames in a part, and returns the arrays of all the parts.
--- A .mat has several parts, y_1, y_2 and so on, if one array would be too large for MATLAB.
---@param plan table
---@param extension string
---@return Column[]
local function lay_out(plan, extension)
  local _, frame_bytes, largest = training.columns(plan, 1, "")
  local most = MOST_BYTES[extension] // (frame_bytes * #plan.snr)
  if plan.frames > most then
    check.refuse(
      "frames",
      plan.frames,
      ("up to %d, which fill %g TB"):format(most, MOST_BYTES[extension] / 1e12)
    )
  end
  plan.in_part = extension == "mat" and math.max(1, growing.MOST_MAT_BYTES // largest) or plan.total
  local columns = {}
  for first = 0, plan.total - 1, plan.in_part do
    local suffix = plan.total > plan.in_part and "_" .. first // plan.in_part + 1 or ""
    text.append(columns, (training.columns(plan, math.min(plan.in_part, plan.total - first), suffix)))
  end
  return columns
end

--- The link's tables, and as JSON where the data came from. A file with a detector's outputs or with
--- grids has version 2, and any other is as version 1 was.
---@param plan table
---@return table<string, string|Array>
local function fixed_variables(plan)
  local variables, link = training.tables(plan), Link.to_plain(plan.link)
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
  variables.about = native.encode_json(about, true)
  return variables
end

---@param path string
---@param plan table
---@param archive Archive
local function write(path, plan, archive)
  local draft <close> = native.draft(path, archive.size)
  local line <close> = Progress.open("writing " .. path, plan.quiet)
  training.draw(plan, 0, archive.by_planes, function(values, done, frames)
    for i, data in ipairs(values) do
      archive.append(draft, done // plan.in_part * #values + i, done % plan.in_part * plan.rows, data)
    end
    line:update((done + frames) / plan.total)
  end)
  archive.finish(draft)
  draft:commit()
end

---@param path string
---@param link Link
---@param options table
function dataset.write(path, link, options)
  local _ <close> = native.plain_locale()
  if path == nil or Link.is(path) then
    check.fail("im.dataset takes a file's name first; im.batches gives the same without a file")
  end
  local extension = check.extension(path, { "npz", "mat" })
  local plan = training.plan(link, check.options("im.dataset", options, dataset.keys))
  local columns = lay_out(plan, extension)
  training.warn_of_shared_draws(plan)
  require("imlab.workbench.launcher").check()
  if settings.leader then
    local archive = growing[extension](columns, fixed_variables(plan))
    with_one_version(training.processes(plan), function() write(path, plan, archive) end)
    if plan.total > plan.in_part then
      local words = "MATLAB reads 2 GiB an array, so %s has parts: y_1 to %s, and so on"
      text.warn(words, path, "y" .. columns[#columns].name:match("_%d+$"))
    end
    if not plan.quiet then
      text.inform(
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
