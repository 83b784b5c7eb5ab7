package radius_test

import (
	"context"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/internal/plants"
	"github.com/ctrlradius/ctrlradius/radius"
	"github.com/ctrlradius/ctrlradius/system"
)

var writeProofs = flag.Bool("prove.write", false, "write the proofs that testdata/proofs lacks")

func pair(a, b matrix, discrete bool) system.StateSpace {
	return system.StateSpace{A: a.gonum(), B: b.gonum(), Discrete: discrete}
}

// smallClaims are true, and most are false without their region. testdata/proofs holds a proof of each.
func smallClaims() map[string]radius.Proof {
	lostStable := pair(matrix{{-1, 0, 0}, {1, 0, 2}, {0, -2, 0}}, matrix{{0}, {0}, {1}}, false)
	lostSampled := pair(matrix{{0.5, 0.25, 0, 0}, {-0.25, 0.5, 0, 0}, {0, 0, 0, 0}, {1, 0, 1, 1}},
		matrix{{0}, {0}, {0}, {0.5}}, true)
	return map[string]radius.Proof{
		"one-state":         {System: pair(matrix{{1}}, matrix{{1}}, false), Region: system.RightOf(0), Lower: 0.5},
		"double-integrator": {System: pair(matrix{{0, 1}, {0, 0}}, matrix{{0}, {1}}, false), Lower: 0.8},
		"oscillators": {System: pair(matrix{{0, 10, 0, 0}, {-10, -0.1, 0, 0}, {0, 0, 0, 30}, {0, 0, -30, -0.3}},
			matrix{{0}, {1}, {0}, {0.01}}, false), Region: system.Finite(), Lower: 0.006},
		"complex": {
			System: pair(matrix{{1 - 2i, 1i}, {0.5, -1 + 1i}}, matrix{{0, 0.1}, {1i, 0}}, false), Lower: 0.2,
		},
		"controllable":    {System: pair(matrix{{1e-9, 0}, {0, 2e-9}}, matrix{{1e-9}, {1e-12}}, false)},
		"stabilizable":    {System: lostStable, Region: system.RightOf(0), Lower: 0.5},
		"underdamped":     {System: lostStable, Region: system.Underdamped(0.7), Lower: 0.4},
		"unstable-sector": {System: lostStable, Region: system.Underdamped(-0.5), Lower: 0.7},
		"ring": {System: pair(matrix{{0, 0, 0}, {0, 2i, 0}, {0, 0, 5}}, matrix{{0}, {1}, {0}}, false),
			Region: system.Outside(1).And(system.Inside(4)), Lower: 0.9},
		"sampled":             {System: lostSampled, Region: system.Outside(1), Lower: 0.1},
		"sampled-underdamped": {System: lostSampled, Region: system.Underdamped(0.5), Lower: 0.05},
	}
}

func mustProve(t testing.TB, claim radius.Proof) radius.Proof {
	t.Helper()
	p, err := radius.Prove(t.Context(), claim.System, claim.Lower, &radius.Settings{Region: claim.Region})
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func storedProof(t testing.TB, name string) (p radius.Proof) {
	t.Helper()
	text, err := os.ReadFile(filepath.Join("testdata", "proofs", name+".json"))
	if err == nil {
		err = json.Unmarshal(text, &p)
	}
	if err != nil {
		t.Fatal(err)
	}
	return p
}

// The stored proofs must go on checking: a change that breaks them needs a new version of the format.
func TestStoredProofs(t *testing.T) {
	leaves := map[int]bool{}
	for name, claim := range smallClaims() {
		t.Run(name, func(t *testing.T) {
			fresh, path := mustProve(t, claim), filepath.Join("testdata", "proofs", name+".json")
			if _, err := os.Stat(path); err != nil && *writeProofs {
				if err := os.WriteFile(path, append(encodeProof(t, fresh), '\n'), 0o644); err != nil {
					t.Fatal(err)
				}
			}
			p := storedProof(t, name)
			if err := p.Check(t.Context()); err != nil {
				t.Error(err)
			}
			if !reflect.DeepEqual(p.System, fresh.System) || p.Region != claim.Region || p.Lower != claim.Lower {
				t.Errorf("got %v of %v", p, p.System)
			}
			for _, node := range proofFileOf(t, p).Tree {
				leaves[min(node, 0)] = true
			}
			// Decoding leaves nothing of the old proof.
			if err := json.Unmarshal(encodeProof(t, fresh), &p); err != nil || !reflect.DeepEqual(p, fresh) {
				t.Errorf("JSON changed %v to %v: %v", fresh, p, err)
			}
		})
	}
	if len(leaves) != 4 {
		t.Errorf("the stored proofs have only the nodes %v", leaves)
	}
}

func TestTheProofOnTheFormatPage(t *testing.T) {
	page, err := os.ReadFile("../docs/methods/proof-format.md")
	var p radius.Proof
	if err == nil {
		err = json.Unmarshal(regexp.MustCompile("(?s)```json(.*?)```").FindSubmatch(page)[1], &p)
	}
	if err := errors.Join(err, p.Check(t.Context())); err != nil {
		t.Error(err)
	}
}

// The double integrator has the radius √3/2.
func TestProveTellsFalseFromUnproved(t *testing.T) {
	exact := math.Sqrt(3) / 2
	for _, scale := range []float64{1, 1e-200, 1e200} {
		sys := pair(matrix{{0, 1}, {0, 0}}.scaled(complex(scale, 0)), matrix{{0}, {complex(scale, 0)}}, false)
		for share, want := range map[float64]error{
			0: nil, 0.999: nil, 1: radius.ErrUnproved, 1 + 1e-9: radius.ErrRefuted, 1e6: radius.ErrRefuted,
		} {
			if p, err := radius.Prove(t.Context(), sys, share*exact*scale, nil); !errors.Is(err, want) ||
				err != nil && p.Check(t.Context()) == nil {
				t.Errorf("%g of the radius at the scale %g: got %v, want %v", share, scale, err, want)
			}
		}
	}
	lost := smallClaims()["stabilizable"].System
	for margin, want := range map[float64]error{0: radius.ErrUnproved, 1e-9: radius.ErrRefuted} {
		if _, err := radius.Prove(t.Context(), lost, margin, nil); !errors.Is(err, want) ||
			!strings.Contains(err.Error(), "(-1+0i)") {
			t.Errorf("the margin %g of a lost mode: got %v, want %v", margin, err, want)
		}
	}
}

func TestProvePhysicalPlants(t *testing.T) {
	for _, p := range []plants.Plant{plants.Beam(12, 0.005, 0.301), plants.Tower(6), plants.Network(12, 2, 1), plants.Chain(7)} {
		for _, region := range []system.Region{{}, system.RightOf(0), system.Underdamped(0.01).And(system.Inside(200)),
			system.Inside(0), system.RightOf(1e12)} {
			r, err := radius.Eising(t.Context(), p.System(), &radius.Settings{Region: region})
			if err != nil {
				t.Fatal(err)
			}
			proof := mustProve(t, radius.Proof{System: p.System(), Region: region, Lower: 0.9 * r.Value})
			if proof.Lower = 1.001 * r.Value; !errors.Is(proof.Check(t.Context()), radius.ErrCertificate) {
				t.Errorf("%s in %v: a claim above the radius passes", p.Name, region)
			}
		}
	}
}

// The radius of this beam is 1e-13 of the norm of A, so rounding must be bounded row by row.
func TestProveAStiffBeam(t *testing.T) {
	sys := plants.Beam(24, 0.005, 0.30435).System()
	r, err := radius.Eising(t.Context(), sys, nil)
	if err != nil || r.Value > 1e-13*from(sys.A).frobenius() {
		t.Fatal(r, err)
	}
	mustProve(t, radius.Proof{System: sys, Lower: 0.5 * r.Value})
}

func TestProveRefusesBadInput(t *testing.T) {
	sys := plants.Chain(3).System()
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	for name, test := range map[string]struct {
		ctx    context.Context
		sys    system.StateSpace
		margin float64
		s      radius.Settings
		want   error
	}{
		"NaN":       {t.Context(), sys, math.NaN(), radius.Settings{}, system.ErrValue},
		"negative":  {t.Context(), sys, -1, radius.Settings{}, system.ErrValue},
		"infinite":  {t.Context(), sys, math.Inf(1), radius.Settings{}, system.ErrValue},
		"no plant":  {t.Context(), system.StateSpace{}, 1, radius.Settings{}, system.ErrNil},
		"too large": {t.Context(), plants.Chain(501).System(), 1, radius.Settings{}, system.ErrTooLarge},
		"empty region": {
			t.Context(), sys, 0.1, radius.Settings{Region: system.Inside(1).And(system.Outside(2))}, system.ErrValue,
		},
		"no context": {nil, sys, 0.1, radius.Settings{}, radius.ErrSettings},
		"cancelled":  {ended, sys, 0.1, radius.Settings{}, context.Canceled},
		"budget":     {t.Context(), sys, 0.6, radius.Settings{MaxEvaluations: 3}, radius.ErrUnproved},
	} {
		if _, err := radius.Prove(test.ctx, test.sys, test.margin, &test.s); !errors.Is(err, test.want) {
			t.Errorf("%s: got %v, want %v", name, err, test.want)
		}
	}
	if err := storedProof(t, "complex").Check(ended); !errors.Is(err, context.Canceled) ||
		errors.Is(err, radius.ErrCertificate) {
		t.Errorf("a cancelled check says %v", err)
	}
}

func TestAProofOwnsItsPlant(t *testing.T) {
	plant := plants.Chain(3)
	p := mustProve(t, radius.Proof{System: system.StateSpace{A: plant.A.T().T(), B: plant.B}, Lower: 0.5})
	plant.A.Zero()
	plant.B.Zero()
	if err := p.Check(t.Context()); err != nil {
		t.Error(err)
	}
}

func TestTamperedProofsAreRefused(t *testing.T) {
	raw := func(s string) json.RawMessage { return json.RawMessage(s) }
	each := func(f *proofFile, change func(*proofDisc)) {
		for i := range f.Discs {
			change(&f.Discs[i])
		}
	}
	relabel := func(from, to int) func(*proofFile) {
		return func(f *proofFile) { f.Tree[slices.Index(f.Tree, from)] = to }
	}
	for name, test := range map[string]struct {
		proof  string
		change func(*proofFile)
	}{
		"claim above the radius": {"double-integrator", func(f *proofFile) { f.Lower = 0.867 }},
		"claim beyond the root":  {"double-integrator", func(f *proofFile) { f.Lower = 1e300 }},
		"negative claim":         {"double-integrator", func(f *proofFile) { f.Lower = -1 }},
		"weaker input":           {"oscillators", func(f *proofFile) { f.System.B = raw("[[0],[1],[0],[0.008]]") }},
		"moved mode":             {"stabilizable", func(f *proofFile) { f.System.A = raw("[[1,0,0],[1,0,2],[0,-2,0]]") }},
		"mode below the axis": {"one-state", func(f *proofFile) {
			f.System.A, f.System.B = raw("[[[0.5,-0.5]]]"), raw("[[0]]")
		}},
		"other size":          {"oscillators", func(f *proofFile) { f.System.A, f.System.B = raw("[[0]]"), raw("[[1]]") }},
		"NaN in the plant":    {"one-state", func(f *proofFile) { f.System.B = raw(`[["NaN"]]`) }},
		"no plant":            {"one-state", func(f *proofFile) { f.System.A = nil }},
		"no region":           {"stabilizable", func(f *proofFile) { f.Region = system.Region{} }},
		"wider half-plane":    {"stabilizable", func(f *proofFile) { f.Region = system.RightOf(-0.6) }},
		"wider sector":        {"underdamped", func(f *proofFile) { f.Region = system.Underdamped(0.95) }},
		"wider ring, inside":  {"ring", func(f *proofFile) { f.Region = system.Outside(0.89).And(system.Inside(4)) }},
		"wider ring, outside": {"ring", func(f *proofFile) { f.Region = system.Outside(1).And(system.Inside(4.11)) }},
		"wider spiral":        {"sampled-underdamped", func(f *proofFile) { f.Region = system.Underdamped(0.8) }},
		"continuous time":     {"sampled-underdamped", func(f *proofFile) { f.System.Discrete = false }},
		"NaN in the region":   {"complex", func(f *proofFile) { f.Region = system.RightOf(math.NaN()) }},
		"other version":       {"complex", func(f *proofFile) { f.Version++ }},
		"small root":          {"complex", func(f *proofFile) { f.Exponent-- }},
		"absurd exponent":     {"complex", func(f *proofFile) { f.Exponent = math.MinInt }},
		"no tree":             {"complex", func(f *proofFile) { f.Tree = nil }},
		"missing leaf":        {"complex", func(f *proofFile) { f.Tree = f.Tree[:len(f.Tree)-1] }},
		"overlapping leaf":    {"complex", func(f *proofFile) { f.Tree = append(f.Tree, 0) }},
		"unknown leaf":        {"complex", relabel(0, -4)},
		"unknown disc":        {"complex", relabel(0, math.MaxInt)},
		"disc called outside": {"stabilizable", relabel(0, -2)},
		"all modal":           {"oscillators", func(f *proofFile) { f.Tree = []int{-3} }},
		"absurd depth":        {"complex", func(f *proofFile) { f.Tree = slices.Repeat([]int{-1}, 10_000) }},
		"one huge disc": {"stabilizable", func(f *proofFile) {
			f.Tree, f.Discs = []int{0}, []proofDisc{{0, 0, 2, 20}}
		}},
		"overflowing disc": {"stabilizable", func(f *proofFile) {
			f.Tree, f.Discs = []int{0}, []proofDisc{{1e150, 0, 1e300, 20}}
		}},
		"larger discs":  {"complex", func(f *proofFile) { each(f, func(d *proofDisc) { d.Radius *= 2 }) }},
		"smaller discs": {"complex", func(f *proofFile) { each(f, func(d *proofDisc) { d.Radius /= 2 }) }},
		"no order":      {"complex", func(f *proofFile) { f.Discs[0].Order = 0 }},
		"absurd order":  {"complex", func(f *proofFile) { f.Discs[0].Order = math.MaxInt }},
		"absurd work": {"complex", func(f *proofFile) {
			f.Discs = append(f.Discs, slices.Repeat([]proofDisc{{1, 1, 1e-9, 20}}, 80_000)...)
		}},
		"no eigenvalues":     {"oscillators", func(f *proofFile) { f.Eigenvalues, f.Eigenvectors = nil, nil }},
		"short eigenvectors": {"oscillators", func(f *proofFile) { f.Eigenvectors = f.Eigenvectors[1:] }},
		"zero eigenvectors":  {"oscillators", func(f *proofFile) { clear(f.Eigenvectors) }},
		"distant eigenvalues": {"oscillators", func(f *proofFile) {
			f.Eigenvalues = slices.Repeat([][2]float64{{1e153, 1e154}}, 4)
		}},
	} {
		file := proofFileOf(t, storedProof(t, test.proof))
		test.change(&file)
		var p radius.Proof
		if err := json.Unmarshal(encodeProof(t, file), &p); err != nil {
			t.Errorf("%s: %v", name, err)
		} else if err := p.Check(t.Context()); !errors.Is(err, radius.ErrCertificate) {
			t.Errorf("%s: got %v", name, err)
		}
	}
	for _, bad := range []string{`"NaN"`, `"+Inf"`} {
		for _, key := range []string{"Eigenvalues", "Eigenvectors"} {
			var p radius.Proof
			text := regexp.MustCompile(`("`+key+`":\[\[)[^,]*`).ReplaceAll(encodeProof(t, storedProof(t, "oscillators")),
				[]byte("${1}"+bad))
			if err := json.Unmarshal(text, &p); err != nil || !errors.Is(p.Check(t.Context()), radius.ErrCertificate) {
				t.Errorf("%s in %s: %v, %v", bad, key, err, p.Check(t.Context()))
			}
		}
	}
	p := storedProof(t, "complex")
	if p.Lower = math.NaN(); !errors.Is(p.Check(t.Context()), radius.ErrCertificate) {
		t.Error("a claim of NaN passes")
	}
	p.Lower, p.System.A, p.System.B = 0.1, mat.NewDense(501, 501, nil), mat.NewDense(501, 1, nil)
	if err := p.Check(t.Context()); !errors.Is(err, radius.ErrCertificate) || !errors.Is(err, system.ErrTooLarge) {
		t.Errorf("an absurd plant: got %v", err)
	}
}

// contradiction compares a proof that has passed with the least value that Eising finds, by an SVD of the tests' own.
func contradiction(ctx context.Context, p radius.Proof) error {
	r, err := radius.Eising(ctx, p.System, &radius.Settings{Region: p.Region, MaxEvaluations: 500})
	if err != nil || cmplx.IsInf(r.Lambda) {
		return nil
	}
	a := from(p.System.A)
	w := beside(a.plus(-r.Lambda, eye(len(a))), from(p.System.B))
	if f := w.sigmaMin(); f+64*eps*w.frobenius() < p.Lower {
		return fmt.Errorf("%v passes, but the distance is %g at %v", p, f, r.Lambda)
	}
	return nil
}

// A proof that is changed at random may still pass, but only if its claim is still true.
func TestRandomTamperingLeavesNoFalseProof(t *testing.T) {
	for name := range smallClaims() {
		original, random, passed := storedProof(t, name), rand.New(rand.NewPCG(1, 2)), 0
		for range 30 {
			p, a, b := original, from(original.System.A), from(original.System.B)
			size := math.Pow(10, -3*random.Float64())
			shake := func(m matrix) system.Matrix {
				return m.plus(complex(size*m.frobenius()/8, 0),
					gaussian(random, len(m), m.cols(), !beside(a, b).isReal())).gonum()
			}
			p.System.A, p.System.B, p.Lower = shake(a), shake(b), p.Lower*(1+size*(random.Float64()-0.7))
			if p.Check(t.Context()) == nil {
				passed++
				if err := contradiction(t.Context(), p); err != nil {
					t.Errorf("%s: %v", name, err)
				}
			}
		}
		if passed == 30 {
			t.Errorf("%s: every change passed", name)
		}
	}
}

func FuzzCheck(f *testing.F) {
	for _, name := range []string{"one-state", "complex", "stabilizable", "ring", "sampled-underdamped"} {
		f.Add(encodeProof(f, storedProof(f, name)))
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		var p radius.Proof
		if json.Unmarshal(text, &p) != nil {
			return
		}
		err := p.Check(t.Context())
		if err == nil {
			err = contradiction(t.Context(), p)
		}
		if err != nil && !errors.Is(err, radius.ErrCertificate) {
			t.Error(err)
		}
	})
}
