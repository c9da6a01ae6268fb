-- A detector that has changed must never pass for the one before.
local t = require "support"

local link = im.link { nfft = 16 }

--- Builds a detector that answers every bit with `bit`.
local function compile(path, bit, flags)
  t.write(
    "constant.c",
    ([[#include <imlab/detector.h>
    int helper(void);
    bool imlab_detect(const imlab_subblock *in, imlab_decision *out, imlab_error *error) {
        for (int i = 0; i < in->tx * (in->p1 + in->p2); i++) out->bits[i] = %s;
        return true;
    }]]):format(bit)
  )
  t.succeeds(
    ("cc -shared -fPIC -I%s/include constant.c -o %s %s"):format(
      t.quote(t.source),
      path,
      flags or ""
    )
  )
end

local function ones_from(detector)
  return link:with { detector = detector }:frame { snr = 0 }:run().decided_bits:sum()
end

t.test("a rebuilt shared object runs its new code, and older links keep theirs", function()
  for _, flags in ipairs { "", "-Wl,-z,nodelete" } do
    local before
    for round = 1, 4 do
      compile("built.so", round % 2, flags)
      t.write("mine.so", t.read("built.so")) -- in place, as cp does
      local detector = im.detector("mine", "mine.so")
      t.equal(ones_from(detector), round % 2 * 32)
      if before then t.equal(ones_from(before), (round - 1) % 2 * 32) end
      before = detector
      collectgarbage()
    end
  end
end)

t.test("a shared object still finds the libraries beside it", function()
  t.write("helper.c", "int helper(void) { return 1; }")
  t.succeeds("mkdir own && cc -shared -fPIC helper.c -o own/libhelper.so")
  compile("own/mine.so", "helper()", "-Lown -lhelper -Wl,-rpath,'$ORIGIN'")
  t.equal(ones_from(im.detector("mine", "own/mine.so")), 32)
  t.fails(function() im.detector("mine", t.write("text.so", "not code")) end, "text.so")
end)

t.test("a file is not resumed with a rebuilt shared object", function()
  local function sweep_with(bit)
    compile("saved.so", bit)
    return im.sweep {
      link:with { detector = im.detector("mine", "saved.so") },
      snr = 0,
      frames = 4,
      save = "c.json",
    }
  end
  t.equal(t.counts(sweep_with(0)), t.counts(sweep_with(0)))
  t.fails(function() sweep_with(1) end, "another version of detector")
end)
