-- Lab 5: write your own detector.
local lab = require "imlab.lab"

lab.begin("Lab 5: write your own detector",
  "write a detector in Lua, find out why it loses, and mend it until it is optimal.")

set{tx = 1, rx = 1, n = 4, k = 1, mod = "qpsk", detector = "ml", snr = 10}
local optimal = current.link

---@param y Array
---@param h Array
---@param _ number
---@param link Link
local function loudest(y, h, _, link)
  local score, x = {}, im.zeros(1, link.n)
  for n = 1, link.n do score[n] = y[n][1]:abs2() end
  local n = link:best_pattern(score)[1]
  x[1][n] = y[n][1] / h[n][1][1]
  return {x = x, score = {score}}
end
im.detector("loudest", loudest)

lab.say[[
One of four subcarriers is on. The detector "loudest" takes the one with the most energy. Its x need
not lie on the constellation, since imlab takes the nearest symbol:

  im.detector("loudest", function(y, h, n0, link)
    local score, x = {}, im.zeros(1, link.n)
    for n = 1, link.n do score[n] = y[n][1]:abs2() end
    local n = link:best_pattern(score)[1]
    x[1][n] = y[n][1] / h[n][1][1]
    return {x = x, score = {score}}
  end)]]

local guess = lab.predict("For each subblock that only ML gets wrong, how many will only this one get wrong?")

local place = {snr = 10, seed = current.seed}

---@param detector string|Detector
---@return Comparison
local function against_ml(detector)
  return im.compare(optimal:with{detector = detector}, optimal, place)
end

lab.ask{
  'Measure it: im.compare(current.link:with{detector="loudest"}, current.link, {snr=10, seed=current.seed}). '
    .. 'How many subblocks does only "loudest" get wrong?',
  answer = against_ml("loudest").only_a,
  needs = {optimal},
  hint = 'It is the line "only a".',
  why = ("You guessed a ratio of %g. In the disagreement that was printed, compare the scores: a "
    .. "faded subcarrier is quiet even when it is on, and the detector never asked how loud it "
    .. "should be."):format(guess),
}

lab.ask{
  "Write a better one, here or in a file that you load with dofile. Change only the score, until "
    .. 'it decides as ML does. Hand it in by its name: answer("mine").',
  judge = function(given)
    if type(given) == "function" then given = im.detector("mine", given) end
    local is_detector, link = pcall(optimal.with, optimal, {detector = given or false})
    if not is_detector then lab.wait('define it with im.detector("mine", ...), then type answer("mine")') end
    for _, name in ipairs{"ml", "ml-brute", "near-ml", "mmse", "mmse-llr", "mmse-llr-osic", "zf", "greedy"} do
      if link.detector == name then lab.wait("that one is built in") end
    end
    local comparison = against_ml(given)
    return comparison.only_a + comparison.only_b == 0,
      ("it differs from ML in %d subblocks"):format(comparison.only_a + comparison.only_b)
  end,
  solution = function()
    return im.detector("solution", function(y, h, n0) return optimal:detect{y = y, h = h, n0 = n0} end)
  end,
  hint = [[
Score each subcarrier by how much its best symbol s lowers the distance, |y|^2 - |y - h s|^2:

  score[n] = (y[n][1]:abs2() - (y[n][1] - h[n][1][1] * link.points):abs2()):max()]],
  why = "That is the ML metric, since the distances of the other subcarriers are the same for all.",
}

lab.finish()
