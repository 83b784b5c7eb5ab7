package main

import (
	"compress/gzip"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/ctrlradius/ctrlradius/internal/input"
	"github.com/ctrlradius/ctrlradius/system"
)

const suffix = ".json.gz"

// A model is a plant as the files hold it.
type model struct {
	Name    string
	A, B, E *matrix
	K       []*matrix
}

// A matrix is read from a list of rows, or from triplets.
type matrix struct {
	*system.Sparse `json:"-"`
	triplets
}

type triplets struct {
	Rows, Cols int
	I, J       []int
	V          []float64
}

func (t *triplets) add(i, j int, v float64) {
	t.I, t.J, t.V = append(t.I, i), append(t.J, j), append(t.V, v)
	t.Rows, t.Cols = max(t.Rows, i+1), max(t.Cols, j+1)
}

func (m *matrix) UnmarshalJSON(data []byte) (err error) {
	var rows [][]float64
	if json.Unmarshal(data, &rows) != nil {
		err = json.Unmarshal(data, &m.triplets)
	}
	for i, row := range rows {
		for j, v := range row {
			m.add(i, j, v)
		}
	}
	if err == nil {
		m.Sparse, err = system.NewSparse(m.Rows, m.Cols, m.I, m.J, m.V)
	}
	return err
}

// matrixOf converts a valid real matrix.
func matrixOf(a system.Matrix) *matrix {
	m := new(matrix)
	input.Visit(a, func(i, j int, v complex128) { m.add(i, j, real(v)) })
	m.Rows, m.Cols = a.Dims()
	m.Sparse, _ = system.NewSparse(m.Rows, m.Cols, m.I, m.J, m.V)
	return m
}

// readJSON decodes a file, which may be compressed.
func readJSON[T any](name string) (v T, err error) {
	file, err := os.Open(name)
	if err != nil {
		return v, err
	}
	defer file.Close()
	var text io.Reader = file
	if strings.HasSuffix(name, suffix) {
		text, err = gzip.NewReader(file)
	}
	if err == nil {
		err = json.NewDecoder(text).Decode(&v)
	}
	if err != nil {
		return v, fmt.Errorf("%s: %w", name, err)
	}
	return v, nil
}

func (m model) check() error {
	if m.B == nil || (m.A == nil) == (len(m.K) == 0) || slices.Contains(m.K, nil) {
		return errors.New("a plant needs B, and either A or K")
	}
	return nil
}

// floor returns the allowance for rounding, 64·ε·‖data‖.
func (m model) floor() float64 {
	var entries []float64
	for _, a := range append(m.K, m.A, m.B, m.E) {
		if a != nil {
			entries = append(entries, a.V...)
		}
	}
	return 64 * 0x1p-52 * floats.Norm(entries, 2)
}
