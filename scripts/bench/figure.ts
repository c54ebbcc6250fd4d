export interface Figure {
  value: number;
  unit: string;
  baseline?: number;
  baselineName?: string;
  method: string;
}

export type Figures = Record<string, Figure>;
