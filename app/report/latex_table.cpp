#include <map>

#include "app/report/table.hpp"
#include "app/report/wording.hpp"
#include "core/text/words.hpp"

namespace calf::report {
namespace {

/// What TeX would obey, join into a ligature or print as another sign, and the mathematics that
/// pdfLaTeX does not know as text. After a row's end, `[` and `*` would be options.
const std::map<std::string, std::string, std::less<>>& spellings() {
  static const auto all = [] {
    std::map<std::string, std::string, std::less<>> known{
        {"\\", "\\textbackslash{}"}, {"^", "\\textasciicircum{}"}, {"~", "\\textasciitilde{}"},
        {"<", "\\textless{}"},       {">", "\\textgreater{}"},     {"|", "\\textbar{}"},
        {"`", "\\textasciigrave{}"}, {"'", "\\textquotesingle{}"}, {"\"", "\\texttt{\\char34}"},
        {"−", "\\ensuremath{-}"}};
    for (const char sign : std::string_view("#$%&_{}")) known[{sign}] = {'\\', sign};
    for (const char sign : std::string_view("[]*")) known[{sign}] = {'{', sign, '}'};
    constexpr std::string_view kSymbols =
        "α alpha,β beta,γ gamma,δ delta,ε varepsilon,ζ zeta,η eta,θ theta,ι iota,κ kappa,λ lambda,"
        "μ mu,ν nu,ξ xi,π pi,ρ rho,σ sigma,τ tau,υ upsilon,φ varphi,χ chi,ψ psi,ω omega,Γ Gamma,"
        "Δ Delta,Θ Theta,Λ Lambda,Ξ Xi,Π Pi,Σ Sigma,Φ Phi,Ψ Psi,Ω Omega,≤ leq,≥ geq,≠ neq,"
        "≈ approx,∞ infty";
    for (const std::string_view symbol : split(kSymbols, ',')) {
      const std::vector<std::string_view> parts = split(symbol, ' ');
      known[std::string(parts[0])] = "\\ensuremath{\\" + std::string(parts[1]) + "}";
    }
    return known;
  }();
  return all;
}

std::string latex_text(std::string_view text) {
  std::string safe;
  while (!text.empty()) {
    const std::string_view letter(text.begin(),
                                  std::find_if(text.begin() + 1, text.end(), starts_letter));
    text.remove_prefix(letter.size());
    const auto known = spellings().find(letter);
    const auto spelled = known == spellings().end() ? letter : std::string_view(known->second);
    safe += is_control(letter[0]) ? " " : spelled;
    if ((letter == "-" || letter == ",") && text.starts_with(letter)) safe += "\\kern0pt ";
  }
  return safe;
}

/// As `$-$1.2$\times10^{-5}$`. Any other word stays as it is.
std::string latex_number(std::string_view word) {
  std::string set = consume_prefix(word, "-") ? "$-$" : "";
  const std::size_t exponent = std::min(word.find("e-"), word.find("e+"));
  set += latex_text(word.substr(0, exponent));
  if (exponent == std::string_view::npos) return set;
  return set + "$\\times10^{" + std::to_string(std::stoi(std::string(word.substr(exponent + 1)))) +
         "}$";
}

std::string latex_cell(const Cell& cell) {
  if (cell.style == Cell::name) return latex_text(cell.text);
  if (cell.text == "-") return "--";
  std::vector<std::string> words;
  std::ranges::transform(split(cell.text, ' '), std::back_inserter(words), latex_number);
  return cell.style == Cell::found ? "\\textbf{" + joined(words, " ") + "}" : joined(words, " ");
}

/// On two lines, which keeps the table within a page's width.
std::string latex_title(const Cell& cell) {
  const std::size_t gap = cell.text.find(' ', 3);
  if (gap == std::string::npos) return latex_text(cell.text);
  return "\\begin{tabular}[b]{@{}r@{}}" + latex_text(cell.text.substr(0, gap)) + "\\\\" +
         latex_text(cell.text.substr(gap + 1)) + "\\end{tabular}";
}

std::vector<std::size_t> filled_columns(const Table& table) {
  std::vector<std::size_t> columns;
  for (std::size_t i = 0; i < table.header.size(); ++i) {
    const auto is_filled = [i](const Row& row) {
      return row[i].style == Cell::name || row[i].text != "-";
    };
    const auto fills = [&](const Table::Block& block) {
      return std::ranges::any_of(block.rows, is_filled);
    };
    if (std::ranges::any_of(table.blocks, fills)) columns.push_back(i);
  }
  return columns;
}

}  // namespace

std::string latex_of(const Table& table) {
  const std::vector<std::size_t> columns = filled_columns(table);
  const auto line = [&](const Row& row, const auto& set) {
    std::vector<std::string> cells;
    cells.reserve(columns.size());
    for (const std::size_t i : columns) cells.push_back(set(row[i]));
    return joined(cells, " & ") + " \\\\\n";
  };
  const auto across = [&](const std::string& text) {
    return "\\multicolumn{" + std::to_string(columns.size()) + "}{@{}l}{\\itshape " +
           latex_text(text) + "} \\\\\n";
  };
  std::string tex =
      "% Needs \\usepackage{booktabs}. report.html explains the columns.\n"
      "\\begingroup\\footnotesize\\setlength{\\tabcolsep}{3pt}%\n\\begin{tabular}{@{}";
  for (const std::size_t i : columns) tex += table.header[i].style == Cell::name ? 'l' : 'r';
  tex += "@{}}\n\\toprule\n" + line(table.header, latex_title);
  for (const Table::Block& block : table.blocks) {
    tex += "\\midrule\n" + (block.heading.empty() ? "" : across(block.heading));
    for (const Row& row : block.rows) tex += line(row, latex_cell);
  }
  tex += "\\bottomrule\n";
  for (const std::string& omission : table.omissions) tex += across(omission);
  return tex + "\\end{tabular}\\endgroup\n";
}

}  // namespace calf::report
