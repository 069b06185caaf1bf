//! The report: which tables and figures it has, in what order, and its files.

use anyhow::Result;

use crate::comparison::Comparison;
use crate::figures::{self, Figure};
use crate::findings::Findings;
use crate::study::{APPENDIX, Study};
use crate::table::{Table, csv, latex, markdown};
use crate::tables::{
    agents, appendix, bounds, definitions, instances, methods, paper, replication, runs, statistics,
};
use crate::{page, significance};

pub struct Report<'a> {
    pub study: &'a Study,
    pub findings: Findings,
    /// Stands with the findings.
    pub overview: Option<Table>,
    pub chapters: Vec<Chapter>,
}

pub struct Chapter {
    pub title: &'static str,
    pub tables: Vec<Table>,
    /// Figures that belong together, under a name.
    pub galleries: Vec<(String, Vec<Figure>)>,
}

impl Chapter {
    fn new(title: &'static str, tables: impl IntoIterator<Item = Option<Table>>) -> Chapter {
        Chapter { title, tables: tables.into_iter().flatten().collect(), galleries: Vec::new() }
    }

    fn with(mut self, name: &str, figures: impl IntoIterator<Item = Figure>) -> Chapter {
        let figures: Vec<Figure> = figures.into_iter().collect();
        self.galleries.extend((!figures.is_empty()).then(|| (name.to_owned(), figures)));
        self
    }
}

impl<'a> Report<'a> {
    pub fn of(study: &'a Study) -> Result<Report<'a>> {
        let comparisons =
            study.groups.iter().map(|group| Comparison::all(group, &Vec::from_iter(&group.series)));
        let comparisons: Vec<Comparison> = comparisons.flatten().collect();
        let (tests, definitions) = (significance::tests(&comparisons), definitions(study, &comparisons));

        let mut papers = vec![paper::voting(study), paper::local_search(study), paper::rivals(study)];
        papers.extend(APPENDIX.map(|layout| appendix::table(study, layout)));
        let figure3 = figures::figure3(study)?;
        let absent =
            papers.iter().zip(4..).filter(|(table, _)| table.is_none()).map(|(_, n)| format!("Table {n}"));
        let absent = absent.chain(figure3.is_none().then(|| "Figure 3".into()));
        let absent: Vec<String> =
            absent.filter(|_| study.paper_source().is_some() && !study.is_published()).collect();

        let scatters = study.groups.iter().filter_map(|group| figures::scatter(study, group).transpose());
        let scatters: Vec<Figure> = scatters.collect::<Result<_>>()?;
        let mut galleries = Chapter::new("Figures", []);
        for comparison in &comparisons {
            galleries = galleries.with(&comparison.name, figures::of(study, comparison)?);
        }
        let own = comparisons.iter().filter(|comparison| !comparison.group.key.is_standard());
        let by_method = [methods::table(study, &comparisons), methods::holdout(study)];
        let by_method =
            by_method.into_iter().chain(own.map(|comparison| instances::costs(study, comparison)));

        let mut chapters = vec![
            Chapter::new("The paper's tables", papers)
                .with("Figure 3: local search and convergence", figure3),
            Chapter::new("Replication", [replication::table(study)]).with("Instance by instance", scatters),
            Chapter::new("Methods", by_method),
            galleries,
            Chapter::new(
                "Statistics",
                [statistics::ranks(&tests, &definitions), statistics::pairs(&tests, &definitions)],
            ),
            Chapter::new("Agents", [agents::table(study, &comparisons)]),
            Chapter::new("Bounds", [bounds::gaps(study, &comparisons), bounds::references(study)]),
            Chapter::new("Runs", [runs::tallies(study), runs::failures(study), runs::missing(study)]),
        ];
        chapters.retain(|chapter| !chapter.tables.is_empty() || !chapter.galleries.is_empty());
        let findings = Findings::of(study, &comparisons, &tests, &absent);
        Ok(Report { study, findings, overview: methods::overview(study), chapters })
    }

    pub fn title(&self) -> String {
        self.study
            .metadata
            .as_ref()
            .map_or("The published figures".into(), |about| format!("Study: {}", about.name))
    }

    /// Every file's name and content.
    pub fn files(&self) -> Result<Vec<(String, String)>> {
        let mut files = Vec::new();
        for table in self.overview.iter().chain(self.chapters.iter().flat_map(|chapter| &chapter.tables)) {
            let forms = [
                ("tex", latex::render(table)),
                ("md", markdown::render(table)),
                ("csv", csv::render(table)?),
            ];
            files.extend(forms.map(|(kind, content)| (format!("{}.{kind}", table.name), content)));
        }
        let figures =
            self.chapters.iter().flat_map(|chapter| &chapter.galleries).flat_map(|(_, figures)| figures);
        files.extend(figures.map(|figure| (figure.file.clone(), figure.svg.clone())));
        files.push(("instances.csv".into(), instances::cells(self.study)?));
        files.push(("findings.md".into(), self.findings.markdown(&self.title())));
        files.push(("index.html".into(), page::render(self)));
        Ok(files)
    }
}
