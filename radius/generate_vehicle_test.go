package radius_test

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/ctrlradius/ctrlradius/cone"
	"github.com/ctrlradius/ctrlradius/system"
)

// pushedBody returns q″ = −drag·q′ + forces·u, for inputs that cannot be negative.
func pushedBody(forces *mat.Dense, drag float64) system.Constrained {
	k, m := forces.Dims()
	a, b := mat.NewDense(2*k, 2*k, nil), mat.NewDense(2*k, m, nil)
	for i := range k {
		a.Set(i, k+i, 1)
		a.Set(k+i, k+i, -drag)
		b.SetRow(k+i, forces.RawRowView(i))
	}
	return system.Constrained{A: a, B: b, Cone: cone.Orthant(m)}
}

// wrench returns the accelerations of a rigid body under a force at a point.
func wrench(at, force r3.Vec, mass, inertia float64) []float64 {
	torque := r3.Cross(at, force)
	return []float64{force.X / mass, force.Y / mass, force.Z / mass, torque.X / inertia, torque.Y / inertia, torque.Z / inertia}
}

func randomVec(rng *rand.Rand) r3.Vec {
	return r3.Vec{X: rng.NormFloat64(), Y: rng.NormFloat64(), Z: rng.NormFloat64()}
}

// thrusterSet returns a rigid body with m ≥ 7 thrusters in general position that can give it any force and torque.
func thrusterSet(rng *rand.Rand, m int, mass, inertia, drag float64) system.Constrained {
	forces, sum := mat.NewDense(6, m, nil), make([]float64, 6)
	for j := range m - 1 {
		column := wrench(randomVec(rng), r3.Unit(randomVec(rng)), mass, inertia)
		forces.SetCol(j, column)
		floats.AddScaled(sum, -(0.1+rng.Float64())/3, column)
	}
	forces.SetCol(m-1, sum)
	return pushedBody(forces, drag)
}

// cube returns a rigid body with a pair of thrusters for each direction along each axis.
func cube(mass, inertia, arm float64) system.Constrained {
	forces, axes := mat.NewDense(6, 12, nil), []r3.Vec{{X: 1}, {Y: 1}, {Z: 1}}
	for j := range 12 {
		side, sign := float64(1-2*(j%2)), float64(1-2*(j/2%2))
		forces.SetCol(j, wrench(r3.Scale(side*arm, axes[(j/4+1)%3]), r3.Scale(sign, axes[j/4]), mass, inertia))
	}
	return pushedBody(forces, 0)
}

// cableRobot returns a platform held by eight crossed cables from the corners of a frame.
func cableRobot(rng *rand.Rand, mass, drag float64) system.Constrained {
	forces, frame := mat.NewDense(6, 8, nil), r3.Vec{X: 2 + rng.Float64(), Y: 1 + rng.Float64(), Z: 1 + rng.Float64()}
	for j := range 8 {
		x, y, z := float64(1-2*(j&1)), float64(1-(j&2)), float64(1-(j&4)/2)
		at := r3.Vec{X: 0.1 * x, Y: 0.3 * y, Z: -0.2 * z}
		forces.SetCol(j, wrench(at, r3.Unit(r3.Sub(r3.Vec{X: frame.X * x, Y: frame.Y * y, Z: frame.Z * z}, at)), mass, 0.1*mass))
	}
	return pushedBody(forces, drag)
}

// multirotor returns the hover of a craft whose rotors, round a circle, turn as the letters P and N say. A rotor
// marked − is out, and the last input is gravity. The states are height, roll, pitch and yaw with their rates,
// and if it is to hold its place, its position and velocity over the ground.
func multirotor(rotors string, mass, inertia, drag float64, holdsPlace bool) system.Constrained {
	const arm, twist, gravity = 0.25, 0.02, 9.81
	var columns []float64
	for i, turn := range rotors {
		sin, cos := math.Sincos(2 * math.Pi * float64(i) / float64(len(rotors)))
		if sense := map[rune]float64{'P': 1, 'N': -1}[turn]; sense != 0 {
			columns = append(columns, 0, 0, 1/mass, -arm*sin/inertia, arm*cos/inertia, sense*twist/inertia/2)
		}
	}
	columns = append(columns, 0, 0, -1/mass, 0, 0, 0)
	forces := mat.DenseCopyOf(mat.NewDense(len(columns)/6, 6, columns).T())
	if !holdsPlace {
		return pushedBody(forces.Slice(2, 6, 0, len(columns)/6).(*mat.Dense), drag)
	}
	sys := pushedBody(forces, drag)
	sys.A.(*mat.Dense).Set(6, 4, gravity)
	sys.A.(*mat.Dense).Set(7, 3, -gravity)
	return sys
}

// satellite returns the motion about a circular orbit, in metres, radians and
// seconds, with two opposed thrusters along the radius and two along the track.
func satellite(orbit, mass float64) system.Constrained {
	const mu = 3.986e14
	rate := math.Sqrt(mu / (orbit * orbit * orbit))
	sys := pushedBody(mat.NewDense(2, 4, []float64{1 / mass, -1 / mass, 0, 0, 0, 0, 1 / mass / orbit, -1 / mass / orbit}), 0)
	a := sys.A.(*mat.Dense)
	a.Set(2, 0, 3*rate*rate)
	a.Set(2, 3, 2*rate*orbit)
	a.Set(3, 2, -2*rate/orbit)
	return sys
}

// inOrbit adds to a rigid body the equations of Hill, Clohessy and Wiltshire for its position.
func inOrbit(sys system.Constrained, rate float64) system.Constrained {
	a := sys.A.(*mat.Dense)
	a.Set(6, 0, 3*rate*rate)
	a.Set(6, 7, 2*rate)
	a.Set(7, 6, -2*rate)
	a.Set(8, 2, -rate*rate)
	return sys
}

// randomVehicle returns a vehicle of up to twelve states and twelve inputs, in SI units.
func randomVehicle(rng *rand.Rand, kind int) system.Constrained {
	mass := math.Pow(10, 4*rng.Float64()-0.5)
	inertia, drag := mass*math.Pow(10, 2*rng.Float64()-2), float64(rng.IntN(2))*math.Pow(10, -3*rng.Float64())
	switch kind % 5 {
	case 0:
		return thrusterSet(rng, 7+rng.IntN(6), mass, inertia, drag)
	case 1:
		return inOrbit(thrusterSet(rng, 7+rng.IntN(6), mass, inertia, 0), 1e-3)
	case 2:
		return cableRobot(rng, mass, drag)
	case 3:
		return multirotor([]string{"-PNNPN", "-NPNPNPN", "-PNNPPNN", "-NPNPNPNPNPN"}[rng.IntN(4)],
			mass, inertia, drag, rng.IntN(2) == 0)
	}
	sys := cube(mass, inertia, 0.5)
	b := sys.B.(*mat.Dense)
	b.Apply(func(_, j int, x float64) float64 { return x * (1 + rng.Float64()) }, b) // the thrusters are out of line
	return sys
}
