package modem

import "math"

// Go computes with complex64 in double precision, and math/cmplx guards against overflow. Both are slow here.

// silentPower is far below any sound. Added to a power, it keeps logarithms and divisions finite.
const silentPower = 1e-18

func power(c complex64) float32     { return real(c)*real(c) + imag(c)*imag(c) }
func amplitude(c complex64) float32 { return squareRoot(power(c)) }
func squareRoot(x float32) float32  { return float32(math.Sqrt(float64(x))) }

func scale(c complex64, by float32) complex64 { return complex(real(c)*by, imag(c)*by) }
func conjugate(c complex64) complex64         { return complex(real(c), -imag(c)) }

func multiply(a, b complex64) complex64 {
	return complex(real(a)*real(b)-imag(a)*imag(b), real(a)*imag(b)+imag(a)*real(b))
}

// rotation gives the unit vector at an angle in whole turns.
func rotation(turns float64) complex64 {
	sin, cos := math.Sincos(2 * math.Pi * turns)
	return complex(float32(cos), float32(sin))
}
