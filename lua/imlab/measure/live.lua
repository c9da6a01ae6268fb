-- What a running sweep shows: its table, its progress and its curves.
local native = require "imlab.native"
local Link = require "imlab.values.link"
local Progress = require "imlab.util.progress"
local check = require "imlab.util.check"
local report = require "imlab.reports.results"
local result = require "imlab.values.result"
local settings = require "imlab.util.settings"
local text = require "imlab.util.text"
local window = require "imlab.plot.window"

---@class Live
local Live = {}
Live.__index = Live

local SMALLEST_PLOT, TALLEST_PLOT = 12, 24

--- Turns a sweep's `plot` option into the options of result:plot.
---@param option any
---@param plan Plan
---@return table
function Live.read_plot_option(option, plan)
  if option == false or option == nil and settings.plot == "none" then return { mode = "none" } end
  local plot = require "imlab.plot"
  local options = check.is_plain(option) and option or { mode = option ~= true and option or nil }
  local coming = result.new { [plan.axis] = plan.snr, varied = plan.varied }
  for i, link in ipairs(plan.links) do
    coming[i] = result.new_curve { label = plan.labels[i], link = link, kind = plan.kind }
    coming[i].target = plan.target
  end
  plot.curve_figure({ coming }, options)
  if options.file and settings.leader then plot.check_file(options.file) end
  plot.mode(options.mode)
  return options
end

--- Code in the program that has started imlab prints, and is debugged, where the live table would be.
---@param plan Plan
---@return boolean
local function shares_terminal(plan)
  for _, link in ipairs(plan.links) do
    for _, process in ipairs(Link.processes(link)) do
      if process.runs_in_parent then return true end
    end
  end
  return false
end

---@param job Job
---@return Live
function Live.open(job)
  local self = setmetatable(
    { job = job, drawn = 0, due = native.now() + 0.1, logged = native.now(), mode = "none" },
    Live
  )
  self.window = job.plot.window or "sweep"
  -- One dot is not worth a screen of text.
  local has_dots = job.plan.kind == "simulation" and #job.plan.snr == 1
    or job.plan.kind == "required"
  self.is_one_dot = has_dots and not job.plan.varied and not job.plot_is_asked_for
  if job.plot.mode ~= "none" and not settings.watch then
    self.mode = require("imlab.plot").mode(job.plot.mode)
    local unasked = (job.plot.mode or settings.plot) == "auto"
    if self.mode ~= "window" and unasked and job.plan.quiet and not (settings.inline and job.plot_is_asked_for) then
      self.mode = "none"
    end
    self.text_will_do = unasked and not job.plan.quiet
    -- Where standard output is data for another program, a plot nobody asked for stays out of it.
    self.stream = unasked and not native.terminal(1) and io.stderr or io.stdout
  end
  self.inline = settings.inline and settings.inline.open()
  self.redraws = settings.leader
    and text.is_interactive(2)
    and not (settings.watch or self.inline or shares_terminal(job.plan))
  settings.erase_progress = function() self:paint({}) end
  return self
end

--- If gnuplot has failed, the curves go on as text. A window that the user closed is not replaced.
function Live:lose_window() self.mode = window.failed and self.text_will_do and "text" or "none" end

--- Replaces the lines that were painted last.
---@param lines string[]
function Live:paint(lines)
  if self.drawn + #lines == 0 then return end
  local width, out =
    native.terminal(2) or 80, { self.drawn > 0 and ("\r\27[%dA"):format(self.drawn) or "" }
  for _, line in ipairs(lines) do
    out[#out + 1] = text.clip(line, width - 1) .. "\27[K\n"
  end
  io.stdout:flush()
  io.stderr:write(table.concat(out), "\27[J")
  self.drawn = #lines
end

---@param job Job
---@param so_far Result
---@param progress number
---@return string
function Live.status(job, so_far, progress)
  local elapsed, bits, seconds = native.now() - job.started, 0, 0
  for _, curve in ipairs(so_far) do
    for _, point in ipairs(curve) do
      bits, seconds = bits + (point.bits or 0), seconds + (point.seconds or 0)
    end
  end
  if job.snapshot then
    local words, links = "%.0f of %s done, %s frames, %s gone", text.count(#so_far, "link")
    return words:format(progress * #so_far, links, text.number(job.frames), text.duration(elapsed))
  end
  if progress == 0 then return "starting" end
  local speed = text.number(bits / math.max(seconds, 1e-9) / 1e6) .. " Mbit/s, "
  return ("%d %% done, %s%s gone, about %s left"):format(
    math.floor(100 * progress),
    job.plan.method == "splitting" and "" or speed,
    text.duration(elapsed),
    text.duration(seconds / progress - seconds)
  )
end

--- As much of the table as fits. Finished rows go first, then whole curves.
---@param so_far Result
---@param width integer
---@param height integer
---@return string[]
local function table_within(so_far, width, height)
  local lines = report.result(so_far, width - 1)
  if #lines <= height then return lines end
  local running = { snr = so_far.snr, esn0 = so_far.esn0, varied = so_far.varied }
  for _, curve in ipairs(so_far) do
    local rest =
      { label = curve.label, link = curve.link, kind = curve.kind, target = curve.target }
    for _, point in ipairs(curve) do
      rest[#rest + 1] = point.stop == "running" and point or nil
    end
    running[#running + 1] = rest[1] and rest or nil
  end
  return table.move(report.result(running, width - 1), 1, height, 1, {})
end

---@param so_far Result
---@return Figure
function Live:figure(so_far) return require("imlab.plot").curve_figure({ so_far }, self.job.plot) end

---@param so_far Result
---@param progress number
function Live:redraw(so_far, progress)
  local width, height = native.terminal(2)
  local lines, room = {}, height - 2
  if self.mode == "text" and not self.is_one_dot and room >= SMALLEST_PLOT then
    lines = require("imlab.plot").as_text(
      self:figure(so_far),
      2,
      math.min(TALLEST_PLOT, math.max(SMALLEST_PLOT, room * 2 // 3))
    )
  end
  if not self.job.plan.quiet then
    text.append(lines, table_within(so_far, width, room - #lines))
    lines[#lines + 1] = Live.status(self.job, so_far, progress) .. "; Ctrl-C stops"
  end
  self:paint(lines)
end

---@param snapshot fun(): Result, number
function Live:update(snapshot)
  local now = native.now()
  local is_silent = self.job.plan.quiet and self.mode == "none"
  if now < self.due or is_silent or not settings.leader then return end
  local so_far, progress = snapshot()
  if self.mode == "window" and not window.offer(self.window, self:figure(so_far)) then
    self:lose_window()
  end
  if self.redraws then
    self:redraw(so_far, progress)
  elseif self.inline and not self.job.plan.quiet then
    self.inline:show_progress(progress, Live.status(self.job, so_far, progress))
  elseif not self.job.plan.quiet and now > self.logged + Progress.LOG_SECONDS then
    self.logged = now
    text.inform("%s", Live.status(self.job, so_far, progress))
  end
  -- Drawing takes at most a twentieth of one core, however large the sweep.
  self.due = now + math.max(Progress.REDRAW_SECONDS, 20 * (native.now() - now))
  if self.mode == "inline" and not self.is_one_dot then
    self.inline:offer(function() return self:figure(so_far) end)
  end
end

---@param final Result
---@param height integer? of a plot in text
function Live:draw_final(final, height)
  local file = self.job.plot.file
  if self.mode == "none" and not file then return end
  local plot, figure = require "imlab.plot", self:figure(final)
  if
    self.mode == "window"
    and (window.is_lost(self.window) or not window.show(self.window, figure, self.job.interrupted))
  then
    self:lose_window()
  end
  if self.mode == "inline" and not self.is_one_dot then self.inline:draw(figure) end
  if self.mode == "text" and not self.is_one_dot then
    io.stdout:flush()
    self.stream:write(
      "\n",
      table.concat(plot.as_text(figure, self.stream == io.stdout and 1 or 2, height), "\n"),
      "\n"
    )
  end
  if settings.on_plot and not self.job.interrupted then settings.on_plot(figure) end
  if file and not self.job.interrupted then
    local ok, problem = pcall(plot.write, file, figure)
    if not ok then text.warn("%s was not drawn: %s", file, problem) end
  end
end

--- A user who gave no stop rule may not expect a curve to end early.
---@param final Result
function Live:note_skipped_points(final)
  if self.job.snapshot or next(final.stop) or self.job.interrupted or self.job.cuts then return end
  for _, curve in ipairs(final) do
    if #curve < #self.job.plan.snr then
      io.stdout:flush()
      return text.warn(
        "a curve ends where errors become too rare; min_ber or max_frames takes it further"
      )
    end
  end
end

--- Without a result, after an error, it only clears the live table.
---@param final Result?
function Live:close(final)
  self:paint({})
  settings.erase_progress = nil
  if self.inline then self.inline:clear_progress() end
  if not final or not settings.leader then return end
  local width, height = native.terminal(1)
  local lines = not self.job.plan.quiet and report.result(final, width or 100)
  -- On a terminal the table comes last, so that a plot in text cannot scroll it away.
  local table_is_last = lines and height and self.mode == "text"
  if table_is_last then
    self:draw_final(final, math.max(SMALLEST_PLOT, math.min(TALLEST_PLOT, height - #lines - 2)))
  end
  if lines then
    -- A notebook shows a result by itself.
    if not self.inline then io.stdout:write(table.concat(lines, "\n"), "\n") end
    settings.shown = final
    self:note_skipped_points(final)
  end
  if not table_is_last then self:draw_final(final) end
  io.stdout:flush()
  if self.job.interrupted then text.warn("the sweep was stopped; it keeps its points so far") end
end

return Live
