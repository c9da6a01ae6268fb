-- The sweep or the search that runs behind the full-screen view.
local Detector = require "imlab.values.detector"
local Frame = require "imlab.values.frame"
local Link = require "imlab.values.link"
local check = require "imlab.util.check"
local frames = require "imlab.tui.frames"
local live = require "imlab.measure.live"
local result = require "imlab.values.result"
local settings = require "imlab.util.settings"
local sweep = require "imlab.measure.sweep"
local work = require "imlab.tui.work"
local workspace = require "imlab.workbench.workspace"

local jobs = {}

local KEY_WAIT_SECONDS, WORK_SECONDS, KEPT_CURVES = 0.02, 0.005, 8

--- Adds a result's curves to those on view, in the place of older ones of the same links. A sweep over
--- a parameter has another axis, and hides them until the next.
---@param ui Ui
---@param measured Result?
function jobs.remember(ui, measured)
  if not measured or measured[1].kind ~= "simulation" then return end
  local is_at_one_snr = not (measured.snr or measured.esn0)[2]
  local key = is_at_one_snr and require("imlab.plot.against").likely_key(measured, measured.varied)
  ui.varied = key and { result = measured, key = key } or nil
  if key then
    ui.latest = {}
    for _, curve in ipairs(measured) do
      ui.latest[#ui.latest + 1] = curve[1]
    end
    return
  end
  for _, curve in ipairs(measured) do
    local place = #ui.curves + 1
    for i, old in ipairs(ui.curves) do
      if old.link == curve.link then place = i end
    end
    ui.curves[place], ui.latest = curve, curve
    if #ui.curves > math.max(KEPT_CURVES, #measured) then table.remove(ui.curves, 1) end
  end
end

--- The curves on view, as one result.
---@param ui Ui
---@return Result
function jobs.shown(ui)
  if ui.varied then return ui.varied.result end
  if not ui.curves[1] then check.fail("there is no sweep yet; s starts one") end
  return result.new(check.copy(ui.curves))
end

---@param ui Ui
---@param job Job
function jobs.adopt(ui, job)
  ui.job, job.runs_here = job, false
  if job.plan.kind == "simulation" then
    ui.view, ui.point = "sweep", nil
  end
  for _, link in ipairs(job.plan.links) do
    local detector = Link.own_detector(link)
    job.runs_here = job.runs_here
      or Link.follows_own_code(link)
      or detector ~= nil and not Detector.program(detector).plugin
  end
end

---@param ui Ui
---@param splits boolean
function jobs.start_sweep(ui, splits)
  local options = workspace.fill_sweep { plot = false, method = splits and "splitting" or nil }
  options.precision, options.frame_errors = splits and 0.2 or 0.05, not splits and 100 or nil
  jobs.adopt(ui, sweep.start(options))
end

--- A number is swept at the current SNR, and each of a parameter's choices gets a whole curve.
---@param ui Ui
---@param parameter table
function jobs.start_varied(ui, parameter)
  local key, current = parameter.key, workspace.current
  if ui.job then check.fail("a sweep is running; s stops it") end
  if key == "snr" or key == "esn0" then return jobs.start_sweep(ui, false) end
  if key == "seed" then check.fail("a sweep has one seed; choose a parameter of the link") end
  local values = require("imlab.tui.ranges")(current.link, parameter)
  local options = { plot = false, vary = { [key] = values } }
  options.snr = type(values[1]) == "number" and current.snr or nil
  require("imlab.measure.ration").mark_unchosen(workspace.fill_sweep(options))
  options.precision, options.frame_errors = options.snr and 0.05 or 0.1, 100
  jobs.adopt(ui, sweep.start(options))
end

--- Looks for the next frame in error, and opens it unless the link has been changed meanwhile.
---@param ui Ui
function jobs.start_search(ui)
  if ui.job then check.fail("a sweep is running; s stops it") end
  ui.tally.is_playing = false
  if Frame.recorded(workspace.open_frame()) then
    Frame.aim(workspace.frame():next_error(), nil)
    ui.wanted_mistakes = { "first" }
    return
  end
  local current = workspace.current
  local link, snr, seed = current.link, current.snr, current.seed
  jobs.adopt(ui, sweep.start_search(workspace.frame()))
  function ui.job.on_done(search)
    if link ~= current.link or snr ~= current.snr or seed ~= current.seed then return end
    frames.set { index = sweep.found(search) }
    frames.go_to(nil)
    ui.wanted_mistakes = { "first" }
  end
end

--- How long to wait for a key. A user's detector, unless it is in C, needs this thread for its frames.
---@param ui Ui
---@return number
function jobs.patience(ui) return ui.job.runs_here and 0 or KEY_WAIT_SECONDS end

---@param ui Ui
function jobs.refresh(ui)
  local job = ui.job
  if job.plan.kind ~= "simulation" then
    ui.status = "working; Ctrl-C stops"
    return
  end
  local so_far, progress = sweep.snapshot(job)
  jobs.remember(ui, so_far)
  ui.status = live.status(job, so_far, progress) .. "; s stops"
  if job.done then settings.on_result(so_far) end
end

---@param ui Ui
function jobs.stop(ui)
  sweep.stop(ui.job)
  jobs.refresh(ui)
  ui.message = ui.job.plan.kind == "simulation"
      and "the sweep was stopped; it keeps its points so far"
    or nil
  ui.job, ui.status = nil, nil
end

--- A key that stops the work stops the sweep, since its detector has been cut off in a frame.
---@param ui Ui
function jobs.poll(ui)
  local job = ui.job
  local problem, stopped =
    work.run(ui, "sweeping", sweep.poll, job, job.runs_here and WORK_SECONDS or 0)
  if stopped and (ui.waiting[1] == "s" or ui.waiting[1] == "S") then table.remove(ui.waiting, 1) end
  if stopped then return jobs.stop(ui) end
  if not (problem or job.done) then return end
  jobs.stop(ui)
  ui.message = job.plan.kind == "simulation"
      and (job.cuts or "the sweep is done; change the link and press s to compare")
    or nil
  job.problem = problem
  if problem and not job.is_watched then error(problem, 0) end
  if job.on_done and not problem then job.on_done(job) end
end

return jobs
