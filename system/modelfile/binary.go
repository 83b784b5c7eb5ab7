package modelfile

import "math"

// An array is a run of binary numbers.
type array struct {
	data      []byte
	kind      byte // as in NumPy: 'f' is floating point, 'i' is signed, and anything else is unsigned
	size      int  // of one number: 1 to 8 bytes
	bigEndian bool
}

func (a array) len() int { return len(a.data) / max(a.size, 1) }

// at returns the k-th number, or 0 past the end: so an empty array serves as the imaginary part of real data.
func (a array) at(k int) float64 {
	if k >= a.len() {
		return 0
	}
	var bits uint64
	for i := range a.size {
		if !a.bigEndian {
			i = a.size - 1 - i
		}
		bits = bits<<8 | uint64(a.data[k*a.size+i])
	}
	switch unused := 64 - 8*a.size; {
	case a.kind == 'i':
		return float64(int64(bits<<unused) >> unused)
	case a.kind != 'f':
		return float64(bits)
	case a.size == 8:
		return math.Float64frombits(bits)
	case a.size == 4:
		return float64(math.Float32frombits(uint32(bits)))
	}
	// Half precision. Put its sign, exponent and fraction where a float64 has them, and mend the bias by 2^(1023−15).
	wide := bits>>15<<63 | bits&0x7fff<<42
	if bits&0x7c00 == 0x7c00 {
		wide |= 0x7ff << 52 // infinite or NaN
	}
	return math.Float64frombits(wide) * 0x1p1008
}

// int returns the k-th number if it can be a size or an index, and otherwise −1.
func (a array) int(k int) int {
	if x := a.at(k); x >= 0 && x == float64(int32(x)) {
		return int(x)
	}
	return -1
}

// integers returns the numbers as indices, or as characters.
func (a array) integers() []int32 {
	r := make([]int32, a.len())
	for k := range r {
		r[k] = int32(a.int(k))
	}
	return r
}

// A cursor reads binary data in order.
type cursor struct {
	data      []byte
	bigEndian bool
	place     string // for errors
}

func (c *cursor) verify(ok bool) { need(ok, "%s is damaged or cut short", c.place) }

// take returns the next count numbers of a format such as "f8". A product of sizes cannot overflow a float64.
func (c *cursor) take(format string, count float64) array {
	size := int(format[1] - '0')
	c.verify(count >= 0 && count <= float64(len(c.data)/size))
	n := int(count) * size
	a := array{c.data[:n], format[0], size, c.bigEndian}
	c.data = c.data[n:]
	return a
}
