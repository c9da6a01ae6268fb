-- Sweeps: checking the request, and seeing the job through to its end.
local native = require "imlab.native"
local Link = require "imlab.values.link"
local check = require "imlab.util.check"
local parallel = require "imlab.own.parallel"
local parts = require "imlab.values.parts"
local ration = require "imlab.measure.ration"
local refine = require "imlab.measure.refine"
local result = require "imlab.values.result"
local settings = require "imlab.util.settings"
local splitting = require "imlab.measure.splitting"
local text = require "imlab.util.text"
local vary = require "imlab.measure.vary"
local warn_of_contradictions = require "imlab.values.soft_answers"
local warn_of_slowness = require "imlab.values.slowness"

local sweep = {}

local MOST_FRAMES, POLL_SECONDS, SEARCH_SECONDS = 1000000000000000, 0.04, 3

local STOP_KEYS =
  { "frames", "errors", "frame_errors", "precision", "max_frames", "seconds", "min_ber" }
local STOP_RANGES = { precision = { 1e-4, 10 }, seconds = { 1e-3, 1e8 }, min_ber = { 1e-15, 1 } }
sweep.keys = text.append(
  { "snr", "esn0", "vary", "method", "seed", "threads", "engine", "plot", "save", "quiet" },
  STOP_KEYS
)

---@param options table
---@return table
function sweep.read_stop_rule(options)
  local rule = {}
  for _, key in ipairs(STOP_KEYS) do
    local given, range = options[key], STOP_RANGES[key]
    if given ~= nil then
      rule[key] = range and check.number(key, given, range[1], range[2])
        or check.integer(key, given, 1, MOST_FRAMES)
      if rule.frames and key ~= "frames" and key ~= "min_ber" then
        check.fail(
          "frames asks for exactly that many, so it cannot go with %s; use max_frames",
          key
        )
      end
    end
  end
  return rule
end

---@class Plan
---@field links Link[]
---@field labels string[]
---@field varied string[]?
---@field axis Axis
---@field snr number[] on that axis
---@field seed integer
---@field engine string
---@field method "counting"|"splitting"|nil
---@field stop table
---@field threads integer?
---@field rationed table<integer, true>? the curves that share the ration
---@field refines boolean? it adds points where a curve is steep
---@field quiet boolean
---@field kind "simulation"|"rate"|"required"|"papr"
---@field target Target? of a required SNR
---@field oversample integer? of a PAPR
---@field rates table<string, table>? of a rate, the points that its file has
---@field after integer? the frame from which a search goes on
---@field fingerprints table<string, string>[] of each link's own code, as they were at the start
---@field replays table<integer, Replay[]>? of the curves with such code, in a sweep with `save`

--- The options that every kind of experiment has.
---@param options table
---@param kind string
---@return Plan
function sweep.read_common(options, kind)
  local plan = { kind = kind, engine = options.engine or "fast", threads = options.threads }
  Link.isa_of(plan.engine)
  plan.seed, plan.quiet =
    check.seed(options.seed), check.flag("quiet", options.quiet) or settings.quiet
  if plan.threads ~= nil then check.integer("threads", plan.threads, 1, native.max_threads) end
  return plan
end

---@param options table
---@param kind string
---@return Plan
local function read_plan(options, kind)
  local plan = sweep.read_common(options, kind)
  plan.links, plan.labels, plan.varied =
    vary.links(options, "a sweep takes 1 to %d links, as in im.sweep{link, snr=im.range(0, 30, 5)}")
  plan.axis = check.axis(options)
  plan.snr = check.snr_list(options[plan.axis], plan.axis)
  for _, link in ipairs(plan.links) do
    Link.snr(link, plan.axis, math.min(table.unpack(plan.snr)))
    Link.snr(link, plan.axis, math.max(table.unpack(plan.snr)))
  end
  if #plan.links * #plan.snr > native.max_sweep_points then
    check.fail(
      "%d links at %d SNRs are more than the %d points that a sweep takes",
      #plan.links,
      #plan.snr,
      native.max_sweep_points
    )
  end
  plan.stop = sweep.read_stop_rule(options)
  plan.method = splitting.read_method(options.method, plan.stop)
  plan.rationed = ration.curves(options, plan)
  plan.refines = refine.is_allowed(options)
  return plan
end

---@class Job
---@field plan Plan
---@field handle table|userdata with `wait` and `stop`
---@field snapshot (fun(job: Job): Result, number)? of another experiment than a sweep
---@field started number
---@field done boolean?
---@field frames integer? that such an experiment had at its last snapshot
---@field cuts string? what the ration has cut, once it is done
---@field checkpoint Checkpoint?
---@field at_end function[]
---@field plot_is_asked_for boolean?

local function check_start()
  if settings.interrupted then check.fail("interrupted") end
  require("imlab.workbench.launcher").check()
end

---@param plan Plan
---@param earlier table
---@param seconds number? of the ration, if some is spent
---@return Job
local function launch(plan, earlier, seconds)
  check_start()
  local curves = {}
  for i, link in ipairs(plan.links) do
    warn_of_slowness(Link.state(link), plan.engine, plan.kind == "rate")
    curves[i] = {
      link = Link.state(link).handle,
      stop = plan.stop,
      may_split = plan.method == "splitting",
      is_rationed = plan.rationed and plan.rationed[i],
    }
  end
  local handle = native.sweep({
    curves = curves,
    snr = plan.snr,
    over_esn0 = plan.axis == "esn0",
    seed = plan.seed,
    ration_seconds = seconds or ration.SECONDS,
    threads = plan.threads or settings.threads,
    isa = Link.isa_of(plan.engine),
    rate = plan.kind == "rate",
    in_fork = parallel.fork_start(plan.links),
  }, earlier)
  return { plan = plan, handle = handle, started = native.now(), at_end = {} }
end

---@param at_end function[]
local function call_all(at_end)
  while at_end[1] do
    table.remove(at_end)()
  end
end

--- Fills plan.fingerprints, and adds what to call when the sweep ends.
---@param plan Plan
---@param at_end function[]
local function watch_own_code(plan, at_end)
  local has_forks = parallel.is_allowed(plan.links) and not native.rank_threads()
  plan.fingerprints = {}
  for i, link in ipairs(plan.links) do
    for _, process in ipairs(Link.processes(link)) do
      process:refresh(has_forks and 1 or plan.threads)
      at_end[#at_end + 1] = process:hold()
    end
    plan.fingerprints[i] = {}
    for key, own in pairs(Link.own_code(link)) do
      plan.fingerprints[i][key], at_end[#at_end + 1] = parts[key].class.watch(own)
    end
  end
end

---@param checkpoint Checkpoint
---@return table<string, table> by SNR
local function saved_rates(checkpoint)
  local rates = {}
  for _, point in pairs(checkpoint.earlier) do
    rates[tostring(point[result.axis_of(point)] + 0.0)] = { rate = point.rate, doubt = point.doubt }
  end
  return checkpoint.share(rates)
end

--- Starts any kind of experiment. `start` gives its job a handle, once the plot and the file are checked.
---@param plan Plan
---@param options table
---@param lock userdata? on the file of options.save
---@param start fun(checkpoint: Checkpoint?): table
---@return Job
function sweep.begin(plan, options, lock, start)
  local plot = require("imlab.measure.live").read_plot_option(options.plot, plan)
  local at_end, checkpoint = {}, nil
  local started, job = pcall(function()
    watch_own_code(plan, at_end)
    if options.save ~= nil then
      checkpoint = require("imlab.measure.checkpoint").open(options.save, plan, lock)
    end
    check_start()
    return start(checkpoint)
  end)
  if not started then
    call_all(at_end)
    error(job, 0)
  end
  job.plan, job.started = plan, native.now()
  job.plot, job.checkpoint, job.at_end = plot, checkpoint, at_end
  job.plot_is_asked_for = options.plot ~= nil
  return job
end

---@param options table
---@param kind string?
---@param lock userdata? on the file of options.save
---@return Job
function sweep.start(options, kind, lock)
  local plan = read_plan(check.options("im.sweep", options, sweep.keys, true), kind or "simulation")
  return sweep.begin(plan, options, lock, function(checkpoint)
    if checkpoint and plan.kind == "rate" then plan.rates = saved_rates(checkpoint) end
    return launch(plan, checkpoint and checkpoint.earlier or {})
  end)
end

--- The curve of the plan's link number i, still without points.
---@param plan Plan
---@param i integer
---@return Curve
function sweep.new_curve(plan, i)
  return result.new_curve {
    label = plan.labels[i],
    link = plan.links[i],
    kind = plan.kind,
    replays = plan.replays and plan.replays[i],
    fingerprints = next(plan.fingerprints[i]) and plan.fingerprints[i] or nil,
  }
end

--- The bit-wise achievable rate: each bit on the channel carries 1 less its loss. Files also hold
--- the sum of those losses, as `doubt`.
---@param point Point
local function add_rate(point)
  local link = point.link
  local channel_bits = Link.state(link).info.channel_bits
  point.rate = math.max(0, 1 - point.loss) * channel_bits * link.efficiency / link.bits_per_frame
  point.doubt, point.loss = point.loss * channel_bits * point.frames, nil
end

--- The counts so far, and the share of the work that is done.
---@param job Job
---@return Result
---@return number
function sweep.snapshot(job)
  if job.snapshot then return job.snapshot(job) end
  local plan, spent, left = job.plan, 0, { [false] = 1e-9, [true] = 0 } -- by whether it is rationed
  local curves = {
    seed = plan.seed,
    engine = plan.engine,
    method = plan.method,
    stop = plan.stop,
    varied = plan.varied,
    [plan.axis] = plan.snr,
  }
  for i, points in ipairs(job.handle:read()) do
    local curve = sweep.new_curve(plan, i)
    for _, point in ipairs(points) do
      local saved = plan.rates and plan.rates[tostring(point.snr + 0.0)]
      if saved then
        point.rate, point.doubt, point.loss = saved.rate, saved.doubt, nil
      end
      if point.method and point.loss == point.loss then -- NaN: only other ranks worked on it
        local is_rationed = plan.rationed[i] == true
        spent = spent + point.seconds
        left[is_rationed] = left[is_rationed]
          + point.seconds * (1 / math.max(point.progress, 1e-6) - 1)
        point.link, point.seed = curve.link, plan.seed
        Link.place_point(curve.link, point, plan.axis, point.snr)
        if point.loss then add_rate(point) end
        point.warning = splitting.warning(point)
        if point.stop == "running" and job.done then point.stop = "interrupted" end
        if point.stop ~= "running" then point.progress = nil end
        curve[#curve + 1] = result.new_point(point)
      end
    end
    curves[i] = curve
  end
  return result.new(curves),
    spent / (spent + left[false] + math.min(left[true], ration.seconds_left(job)))
end

--- Starts a finished job again with more SNRs, if it wants any. Returns whether it has.
---@param job Job
---@return boolean
local function go_on_refined(job)
  local plan, curves = job.plan, job.handle:read()
  local snrs = refine.snrs(plan, curves)
  if not snrs or native.signal() then return false end
  plan.snr = snrs
  local earlier = job.checkpoint and job.checkpoint:take_on(plan) or {}
  for i, points in ipairs(curves) do
    for _, point in ipairs(points) do
      local place = (i - 1) * #snrs + check.position(point.snr, snrs)
      earlier[place] = point.method and point or earlier[place]
    end
  end
  job.handle = launch(plan, earlier, math.max(1, ration.seconds_left(job))).handle
  return true
end

--- Waits a little, and writes a checkpoint when one is due. Returns whether the job has ended.
---@param job Job
---@param seconds number
---@return boolean
function sweep.poll(job, seconds)
  job.done = job.done or job.handle:wait(seconds) and not (job.plan.refines and go_on_refined(job))
  for _, link in ipairs(job.plan.links) do
    warn_of_contradictions(Link.state(link))
  end
  if job.checkpoint and not job.done and job.plan.kind ~= "rate" then
    job.checkpoint:keep_up(function() return (sweep.snapshot(job)) end)
  end
  return job.done
end

---@param job Job
function sweep.stop(job)
  job.handle:stop()
  job.done = true
  job.cuts = job.plan.rationed and ration.cuts(job.plan, job.handle:read())
  call_all(job.at_end)
end

--- Waits for the job, showing it with `update`. Ctrl-C ends it early, and is no error.
--- Returns the error that ended it, if any.
---@param job Job
---@param update function?
---@return string?
local function see_through(job, update)
  local ok, problem = pcall(settings.watch or function()
    while not native.signal() and not sweep.poll(job, POLL_SECONDS) do
      if update then update() end
    end
  end, job)
  sweep.stop(job)
  job.interrupted = native.signal() ~= nil
  if native.signal() == native.SIGINT then
    native.clear_signal()
    settings.interrupted = true
  end
  if not ok and not job.interrupted then return problem end
end

--- Runs a function with Ctrl-C held back, so that it can wind down in order.
---@param action function
---@return any
local function shielded(action)
  local ok, outcome = native.protect(false, nil, action)
  if not ok then error(outcome, 0) end
  return outcome
end

---@param job Job
function sweep.finish(job)
  local problem = shielded(function() return see_through(job) end)
  if problem then error(problem, 0) end
end

--- A user's draws are taken in their order, so the first of them may be unlike the rest.
---@param curve Curve
local function warn_of_unused_draws(curve)
  local fewest, all = math.huge, Link.state(curve.link).info.draws
  for _, point in ipairs(curve) do
    fewest = math.min(fewest, point.frames or fewest)
  end
  if fewest < all then
    text.warn(
      "warning: %s has points on only the first %d of its %d channel draws",
      curve.label,
      fewest,
      all
    )
  end
end

--- Runs any kind of experiment to its end, with its live table, its plot and its file.
---@param options table
---@param start fun(lock: userdata?): Job
---@return Result
function sweep.conduct(options, start)
  return shielded(function()
    local saves = check.is_plain(options) and options.save ~= nil
    local lock <close> = saves and require("imlab.measure.checkpoint").lock(options.save) or nil
    local job = start(lock)
    local live = require("imlab.measure.live").open(job)
    local problem = see_through(job, function()
      live:update(function() return sweep.snapshot(job) end)
    end)
    local final = sweep.snapshot(job)
    if settings.on_result then settings.on_result(final) end
    local saved, unsaved = pcall(
      function() return job.checkpoint and job.checkpoint:finish(final, job.interrupted) end
    )
    live:close(not problem and final or nil)
    if job.cuts then text.warn("%s", job.cuts) end
    for _, curve in ipairs(final) do
      if curve.kind == "simulation" then warn_of_unused_draws(curve) end
      if job.plan.quiet then splitting.warn_of_doubts(curve) end
    end
    if problem or not saved then error(problem or unsaved, 0) end
    return final
  end)
end

---@param options table
---@return Result
function sweep.run(options)
  return sweep.conduct(options, function(lock) return sweep.start(options, nil, lock) end)
end

sweep.rate_keys = { "frames", "esn0", "seed", "threads", "engine", "save" }

---@param link Link
---@param snr number|number[]
---@param options table?
---@return Curve
function sweep.rate(link, snr, options)
  options = check.options_with_snr("im.rate", snr, options, sweep.rate_keys)
  local state = Link.state(link, "link")
  if link.iterations > 1 then
    check.fail(
      "im.rate is that of a detector without priors, and the link has iterations = %d; set it to 1, or see plot.exit()",
      link.iterations
    )
  end
  options[1], options.frames = state.link, options.frames or math.max(200, state.info.draws)
  options.quiet = true
  local lock <close> = options.save ~= nil
      and require("imlab.measure.checkpoint").lock(options.save)
    or nil
  local job = sweep.start(options, "rate", lock)
  sweep.finish(job)
  if job.interrupted then text.warn("the rate was stopped; it keeps its points so far") end
  local final = sweep.snapshot(job)
  if job.checkpoint then shielded(function() job.checkpoint:finish(final, job.interrupted) end) end
  warn_of_unused_draws(final[1])
  return final[1]
end

--- Looks for the first frame in error after this one, as a sweep that resumes there.
---@param frame Frame
---@return Job
function sweep.start_search(frame)
  local stop, processes = { frame_errors = 1, seconds = SEARCH_SECONDS }, Link.processes(frame.link)
  for _, process in ipairs(processes) do
    process:make_current()
  end
  local job = launch({
    links = { frame.link },
    snr = { frame.snr },
    seed = frame.seed,
    engine = "fast",
    stop = stop,
    after = frame.index,
  }, { { frames = frame.index } })
  for i, process in ipairs(processes) do
    job.at_end[i] = process:hold()
  end
  return job
end

--- The number of the frame that a search has found.
---@param search Job
---@return integer
function sweep.found(search)
  local point = search.handle:read()[1][1]
  if not point.failing[1] then
    if search.interrupted then check.fail("interrupted") end
    check.fail(
      "the next %d frames have no error at %g dB; lower snr",
      point.frames - search.plan.after,
      search.plan.snr[1]
    )
  end
  return point.failing[1]
end

return sweep
