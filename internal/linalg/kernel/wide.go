package kernel

import "math"

// DotWide returns Σ aᵢbᵢ over the length of aHi, to about 32 digits. Each number,
// the result too, is the unevaluated sum of a high part and a far smaller low one.
func DotWide(aHi, aLo, bHi, bLo []float64) (hi, lo float64) {
	done := 0
	if n := len(aHi) &^ 3; active != plain && n >= 8 {
		var his, los [4]float64 // element i goes to lane i%4
		dotWideAVX2(&his, &los, aHi[:n], aLo[:n], bHi[:n], bLo[:n])
		for lane, v := range his {
			hi, lo = addWide(hi, lo, v, los[lane])
		}
		done = n
	}
	for i := done; i < len(aHi); i++ {
		p := float64(aHi[i] * bHi[i]) // the conversion forbids fusing p into a later sum
		hi, lo = addWide(hi, lo, p, math.FMA(aHi[i], bHi[i], -p)+aHi[i]*bLo[i]+aLo[i]*bHi[i])
	}
	return hi, lo
}

// addWide adds the high parts by Knuth's two-sum, whose error joins the low ones.
func addWide(aHi, aLo, bHi, bLo float64) (hi, lo float64) {
	hi = aHi + bHi
	v := hi - aHi
	return hi, aLo + ((aHi - (hi - v)) + (bHi - v) + bLo)
}
