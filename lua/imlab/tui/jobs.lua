-- The sweep or the search that runs behind the full-screen view.
local Detector = require "imlab.values.detector"
local Link = require "imlab.values.link"
local check = require "imlab.util.check"
local live = require "imlab.measure.live"
local result = require "imlab.values.result"
local settings = require "imlab.util.settings"
local sweep = require "imlab.measure.sweep"
local workspace = require "imlab.workbench.workspace"

local jobs = {}

local KEY_WAIT_SECONDS, WORK_SECONDS, KEPT_CURVES = 0.02, 0.005, 8

--- Adds a result's curves to those on view, in the place of older ones of the same links.
---@param ui Ui
---@param measured Result?
function jobs.remember(ui, measured)
  for _, curve in ipairs(measured or {}) do
    local place = #ui.curves + 1
    for i, old in ipairs(ui.curves) do
      if old.link == curve.link then place = i end
    end
    ui.curves[place], ui.latest = curve, curve
    if #ui.curves > KEPT_CURVES then table.remove(ui.curves, 1) end
  end
end

--- The curves on view, as one result.
---@param ui Ui
---@return Result
function jobs.shown(ui)
  if not ui.curves[1] then check.fail("there is no sweep yet; s starts one") end
  return result.new(check.copy(ui.curves))
end

---@param ui Ui
---@param job Job
function jobs.adopt(ui, job)
  ui.job, job.runs_here = job, false
  if job.plan.kind == "simulation" then
    ui.view, ui.scroll = "sweep", 0
  end
  for _, link in ipairs(job.plan.links) do
    local detector = Link.own_detector(link)
    job.runs_here = job.runs_here or detector ~= nil and Detector.state(detector).code ~= nil
  end
end

---@param ui Ui
function jobs.start_sweep(ui)
  local options = workspace.fill_sweep { precision = 0.05, frame_errors = 100, plot = false }
  jobs.adopt(ui, sweep.start(options))
end

---@param ui Ui
---@param on_found function
function jobs.start_search(ui, on_found)
  local frame = workspace.frame()
  jobs.adopt(ui, sweep.start_search(frame))
  ui.job.on_done = function(search) on_found(sweep.open_found(search, frame)) end
end

--- How long to wait for a key. A Lua detector needs this thread for its frames.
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

---@param ui Ui
function jobs.poll(ui)
  local job = ui.job
  local ok, done = pcall(sweep.poll, job, job.runs_here and WORK_SECONDS or 0)
  if ok and not done then return end
  jobs.stop(ui)
  ui.message = job.plan.kind == "simulation"
      and "the sweep is done; change the link and press s to compare"
    or nil
  job.problem = not ok and done or nil
  if not ok then error(done, 0) end
  if job.on_done then job.on_done(job) end
end

return jobs
