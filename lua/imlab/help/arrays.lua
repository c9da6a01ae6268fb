-- Help on arrays and files. init.lua describes the format.
return [[
== im.array(lists, dimensions)
An array of up to four dimensions, from nested lists. Given `dimensions`, the lists below that
depth are {re, im} pairs. a[i] is an element, or a view of a row; both can be assigned. #a is the
first size and a.shape all of them. a.re and a.im are real arrays.

+, -, / and ^ work element by element, also with a number. * is the matrix product, or scales by a
number. The methods, which complex numbers share:

  conj  abs  abs2  arg  exp   element by element
  times(b)                    the element-wise product
  sum  max  norm  dot(b)      dot conjugates the first
  adjoint  transpose  column(j)  reshape(sizes...)
  slice(from, to, step)       elements or rows; -1 is the last
  copy  table                 table gives nested lists
  save(path)                  .npy, or .mat as the variable "data"
>> h = im.array({{{1, 1}, 0}, {2, {0, -1}}}, 2)
print(h:adjoint() * h)
== im.math
A calculator's functions, which the prompt also knows by their bare names. They take a number, a
list or an array, and work element by element unless they give one number.

  sqrt  exp  log  log2  log10   also of complex and negative numbers
  abs  angle  real  imag  conj
  sin  cos  tan  floor  ceil  round  erfc  qfunc  pi
  pow2db  db2pow                10 log10 of a power, and back
  mag2db  db2mag                20 log10 of an amplitude, and back
  sum  mean  min  max           over all elements, also of a matrix
  linspace(from, to, count)     an array; count defaults to 100
  slice(x, from, to, step)      from 1, with both ends; -1 is the last
>> local qfunc, sqrt, db2pow = im.math.qfunc, im.math.sqrt, im.math.db2pow
print(qfunc(sqrt(2 * db2pow{0, 4, 8})))
== im.complex(re, im)
A complex number, with re, im and the operators and methods of arrays.
>> print(im.complex(3, 4):abs())
== im.zeros(size, ...)
A complex array of zeros.
>> a = im.zeros(2, 3)
a[1][2] = {0, 1}
== im.eye(size)
The identity matrix.
>> print(2 * im.eye(2))
== im.solve(a, b)
The x with a x = b, for a square matrix and a vector or a matrix. A plain list of two-element
lists counts as a vector of {re, im}.
>> print(im.solve({{2, 0}, {1, 1}}, {2, 3}))
== im.inverse(a)
The inverse of a square matrix.
>> print(im.inverse{{2, 0}, {1, 1}})
== im.qr(a)
q and r, of the smaller size, with a = q r.
>> q, r = im.qr{{3, 1}, {4, 2}}
== im.svd(a)
u, the falling singular values s, and v, with a = u diag(s) v^H.
>> u, s, v = im.svd{{3, 0}, {0, 4}}
== im.fft(x)
The unscaled Fourier transform along the last dimension.
>> print(im.fft{1, 0, 0, 0})
== im.ifft(x)
Its inverse, which divides by the length.
>> print(im.ifft{1, 1, 1, 1})
== im.save(path, value)
Saves a result, a curve, a frame or an array as their own methods do, or a table of named arrays as
a .mat file. A failure leaves the old file as it was.
>> im.save("mine.mat", {h=im.eye(2), n0=0.1})
== im.load(path, options)
By the file's extension:

  .json                  a result
  .csv .tsv .txt .dat    a result: a saved one, or a table of error rates.
  .log .out .xlsx        It prints what was taken from where; see its notes.
  .fig                   the error rates that a MATLAB figure shows
  .npy                   an array
  .mat .npz .h5 .hdf5    a saved result, or a table of the file's variables.
                         With options, even {}, the curves among them.
  .sigmf-meta .wav       the samples of a recording, as [i] or [channel][i].
  .cf32 .cs16 .cs8 .cu8  Integers run from -1 to 1. These four have one channel.

Options name a table's columns, by number or name, or a file's variables.
Each may be a list:

  snr, esn0       Eb/N0, or else Es/N0, in dB. For a file that has only
                  error rates, a list of the values themselves.
  ber, fer, ser   the error rates
  by              the columns that tell curves apart
  sheet           one worksheet of an .xlsx, by name or number
>> im.eye(2):save("eye.npy")
print(im.load("eye.npy"))
]]
