-- The benchmark. Each round measures every case once, and the table shows ratios of the medians.
local now = require("imlab.native").now
local text = require "imlab.text"

local ROUNDS, N0F, BITS = tonumber(arg[1] or 5), 0.1, 4096

local function quote(word) return "'" .. word:gsub("'", "'\\''") .. "'" end

local build, here = os.getenv("IMLAB_BUILD"), arg[0]:match("^(.*)/")
local program = quote(build .. "/imlab") .. " --quiet --plot none"

local function numbers_from(command)
  local pipe = io.popen(command)
  local numbers = { pipe:read("n", "n", "n") }
  assert(pipe:close(), "this failed: " .. command)
  return numbers
end

local function sweep(link, frames, options, launcher)
  return function()
    return numbers_from(
      ("%s %s %s %s %s %g %d"):format(
        launcher or "",
        program,
        options or "--threads 1",
        quote(here .. "/measure.lua"),
        quote("{" .. link .. "}"),
        N0F,
        frames
      )
    )
  end
end

local function itpp(detector, frames)
  return function()
    local numbers = numbers_from(
      ("OPENBLAS_NUM_THREADS=1 %s %s %g %d"):format(
        quote(build .. "/tests/bench/itpp"),
        detector,
        N0F,
        frames
      )
    )
    return { numbers[1] / BITS, numbers[2] }
  end
end

local function seconds_of(command, repeats)
  return function()
    local start = now()
    for _ = 1, repeats do
      assert(os.execute(command .. " >/dev/null </dev/null"))
    end
    return { (now() - start) / repeats }
  end
end

local MAIN, VBLAST = "tx=4,rx=4,k=3,mod='qpsk'", "scheme='vblast',tx=4,rx=4,mod='qpsk'"
local MPIRUN =
  "OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 mpirun --oversubscribe -n 2"
local has_avx512 = os.execute(program .. " --isa avx512 -e '' 2>/dev/null")

local cases = {
  { "itpp", itpp("mmse", 600) },
  { "main", sweep(MAIN, 50000) },
  { "avx2", has_avx512 and sweep(MAIN, 30000, "--threads 1 --isa avx2") },
  { "vblast", sweep(VBLAST .. ",detector='mmse'", 20000) },
  { "sphere", itpp("sphere", 150) },
  { "vblast_ml", sweep(VBLAST .. ",detector='ml'", 20000) },
  { "osic", sweep(MAIN .. ",detector='mmse-llr-osic'", 30000) },
  { "ml", sweep(MAIN .. ",detector='ml'", 12000) },
  { "near_ml", sweep(MAIN .. ",detector='near-ml'", 5000) },
  { "qam8", sweep("tx=4,rx=4,n=16,k=13,mod='8qam'", 20000) },
  { "qam64", sweep("tx=4,rx=4,n=8,k=6,mod='64qam'", 20000) },
  { "odd", sweep("tx=3,rx=5,k=3,mod='qpsk'", 30000) },
  { "coded", sweep(MAIN .. ",code='conv-1/2'", 15000) },
  { "long", sweep(MAIN, 200000) },
  { "threads", sweep(MAIN, 400000, "--threads 2") },
  { "ranks", sweep(MAIN, 400000, "--threads 1", MPIRUN) },
  { "short", sweep(MAIN, 20000) },
  { "wide", sweep(MAIN .. ",nfft=5120", 5000) },
  {
    "largest",
    sweep("tx=4,rx=8,k=3,mod='qpsk',channel='epa-paper',csi_q=1", 20000, "--threads 2"),
  },
  {
    "peak",
    has_avx512 and function() return numbers_from(quote(build .. "/tests/bench/peak")) end,
  },
  { "start", seconds_of("exec " .. program .. " -i", 10) },
}

local samples = {}
for round = 1, ROUNDS do
  io.stderr:write(("round %d of %d\n"):format(round, ROUNDS))
  for _, case in ipairs(cases) do
    samples[case[1]] = text.append(samples[case[1]] or {}, { case[2] and case[2]() or { 0 / 0 } })
  end
end

local function median(name, which)
  local values = {}
  for i, sample in ipairs(samples[name]) do
    values[i] = sample[which or 1]
  end
  if values[1] == values[1] then table.sort(values) end
  return values[(#values + 1) // 2]
end

local figures = seconds_of(
  ('(cd "$(mktemp -d)" && for f in 3 4 5 6; do %s --threads 2 --example fig$f || exit; done; rm -r "$PWD")'):format(
    program
  ),
  1
)()[1]

local rows = { { "case", "target", "result", "" } }
local function row(name, result, least, most)
  local target = most and least and ("%g to %g"):format(least, most)
    or most and ("at most %g"):format(most)
    or ("%.3g"):format(least)
  local met = result >= (least or 0) and result <= (most or math.huge)
  rows[#rows + 1] = {
    name,
    target,
    ("%.3g"):format(result),
    result ~= result and "not run here" or met and "met" or "MISSED",
  }
end
local function against(name, case, base, least) row(name, median(case) / median(base), least) end

against("4x4 QPSK (4,3) mmse-llr / IT++ V-BLAST MMSE", "main", "itpp", 35)
against("4x4 QPSK V-BLAST ml / IT++ sphere decoder", "vblast_ml", "sphere", 30)
against("mmse-llr-osic / mmse-llr", "osic", "main", 1 / 3)
against("ml / mmse-llr", "ml", "main", 1 / 6)
against("near-ml / mmse-llr", "near_ml", "main", 1 / 12)
against("4x4 8-QAM (16,13) / first row", "qam8", "main", 0.5)
against("4x4 64-QAM (8,6) / first row", "qam64", "main", 0.5)
against("3x5 QPSK (4,3) / first row", "odd", "main", 0.5)
against("conv-1/2 / uncoded", "coded", "main", 0.25)
against("AVX2 / AVX-512", "avx2", "main", 0.6)
against("two threads / one", "threads", "long", 1.85)
against("two MPI ranks / one", "ranks", "long", 1.85)
row("time for ten times the frames", 10 * median("short") / median("long"), 8, 12)
row("time for ten times the subcarriers", median("main") / median("wide"), 8, 12)
row("memory for ten times the frames", median("long", 3) / median("short", 3), nil, 1.05)
row("memory of the paper's largest link, MB", median("largest", 3), nil, 64)
row("the four figures on two cores, s", figures, nil, 60)
row("start to prompt, ms", 1000 * median("start"), nil, 50)
print(table.concat(text.columns(rows, "lrrl"), "\n"))

print(
  ("\nOne core at N0F = %g, in Mbit/s: mmse-llr %.0f; V-BLAST mmse %.0f, IT++ %.1f; V-BLAST ml %.0f, IT++ %.2f"):format(
    N0F,
    median("main") * BITS / 1e6,
    median("vblast") * BITS / 1e6,
    median("itpp") * BITS / 1e6,
    median("vblast_ml") * BITS / 1e6,
    median("sphere") * BITS / 1e6
  )
)
print(
  ("The two sides' BER: mmse %.2e and %.2e; ml %.2e and %.2e"):format(
    median("vblast", 2),
    median("itpp", 2),
    median("vblast_ml", 2),
    median("sphere", 2)
  )
)
print(("One core's peak without fused multiply-add: %.0f Gflop/s"):format(median("peak")))
