//! The report: which findings, tables and figures it has, and in what order.

use std::collections::BTreeSet;

use anyhow::Result;
use cacm_cli::Diagnostic;

use crate::comparison::{Comparison, Overview, definitions};
use crate::figures::{self, Figure};
use crate::findings::{self, Finding};
use crate::firms::{CheatEffect, Pool};
use crate::layout::Table;
use crate::significance::{self, Tests};
use crate::study::{APPENDIX, Study};
use crate::tables::{
    agents, appendix, bounds, firms, holdout, instances, methods, overtime, overview, paper, programs,
    replication, runs, statistics,
};
use crate::words::list;

pub struct Report<'a> {
    pub study: &'a Study,
    /// What the reader must know before trusting a figure.
    pub warnings: Vec<Diagnostic>,
    pub chapters: Vec<Chapter>,
}

pub struct Chapter {
    pub title: &'static str,
    pub parts: Vec<Part>,
}

pub enum Part {
    Findings(Vec<Finding>),
    Table(Table),
    Figure(Figure),
    /// Figures that belong together, under a name.
    Gallery(String, Vec<Figure>),
}

impl<'a> Report<'a> {
    pub fn of(study: &'a Study) -> Result<Report<'a>> {
        let comparisons: Vec<Comparison> = study.groups.iter().flat_map(Comparison::honest).collect();
        let (tests, definitions) = (significance::tests(&comparisons), definitions(study, &comparisons));
        let (papers, unwritten) = papers_chapter(study)?;
        let scatters = study.groups.iter().filter_map(|group| figures::scatter(study, group).transpose());
        let mut galleries = Chapter::new("Figures");
        for comparison in &comparisons {
            let mut gallery = figures::convergence(comparison)?;
            gallery.push(figures::boxes(study, comparison)?);
            gallery.extend(figures::profile(study, comparison)?);
            galleries = galleries.with_gallery(&comparison.name, gallery);
        }
        let own = comparisons.iter().filter(|comparison| !comparison.group.key.is_standard());

        let mut chapters = vec![
            opening_chapter(study, &comparisons, &tests)?,
            firms_chapter(study)?,
            papers,
            Chapter::new("Replication")
                .with_tables([replication::table(study)])
                .with_gallery("Instance by instance", scatters.collect::<Result<_>>()?),
            Chapter::new("Methods")
                .with_tables([methods::table(study, &comparisons), holdout::table(study)])
                .with_tables([overtime::table(study, &comparisons)])
                .with_tables(own.map(|comparison| instances::costs(study, comparison))),
            galleries,
            Chapter::new("Statistics").with_tables([
                statistics::ranks(&tests, &definitions),
                statistics::pairs(&tests, &definitions),
            ]),
            Chapter::new("Agents").with_tables([agents::table(study, &comparisons)]),
            Chapter::new("Bounds")
                .with_tables([bounds::gaps(study, &comparisons), bounds::references(study)]),
            Chapter::new("Your programs")
                .with_tables([programs::resources(study), programs::measures(study)]),
            Chapter::new("Runs")
                .with_tables([runs::counts(study), runs::failures(study), runs::missing(study)])
                .with_tables([runs::conflicts(study), runs::notes(study), runs::namesakes(study)])
                .with_tables([runs::instance_doubts(study), runs::instance_warnings(study)]),
        ];
        // The first chapter stays even if it is empty, since the warnings stand in it.
        chapters.extract_if(1.., |chapter| chapter.parts.is_empty()).for_each(drop);
        Ok(Report { study, warnings: findings::warnings(study, &unwritten), chapters })
    }

    pub fn title(&self) -> String {
        let names: BTreeSet<String> = self.study.inputs.files.iter().map(|file| file.name()).collect();
        match names.len() {
            0 => "The published figures".into(),
            1 => format!("Study: {}", list(names)),
            _ => format!("Studies: {}", list(names)),
        }
    }
}

fn opening_chapter(study: &Study, comparisons: &[Comparison], tests: &[Tests]) -> Result<Chapter> {
    let overviews = Overview::all(study);
    let figure = overviews.first().map(|first| figures::overview(study, first)).transpose()?;
    let tables = overviews.iter().zip(["overview", "overview-other"]);
    Ok(Chapter::new("Findings")
        .with_figure(figure)
        .with_tables(tables.map(|(one, name)| overview::table(study, one, name)))
        .with_findings(findings::of(study, comparisons, tests)))
}

/// The answers to a manager's questions.
fn firms_chapter(study: &Study) -> Result<Chapter> {
    let (pool, cheats) = (Pool::of(study), CheatEffect::all(study));
    let figure = pool.as_ref().map(|pool| figures::privacy(study, pool)).transpose()?;
    Ok(Chapter::new("Firms")
        .with_findings(findings::for_managers(study, pool.as_ref(), &cheats))
        .with_figure(figure.flatten())
        .with_tables([pool.and_then(|pool| firms::privacy(study, &pool)), firms::disclosure(study)])
        .with_tables([firms::coordination(study), firms::cheating(&cheats)]))
}

/// Also the names of the paper's tables and figures that a study of its instances cannot give.
fn papers_chapter(study: &Study) -> Result<(Chapter, Vec<String>)> {
    let mut tables = vec![paper::voting(study), paper::local_search(study), paper::rivals(study)];
    tables.extend(APPENDIX.map(|layout| appendix::table(study, layout)));
    let figure3 = figures::figure3(study)?;
    let absent =
        tables.iter().zip(4..).filter(|(table, _)| table.is_none()).map(|(_, n)| format!("Table {n}"));
    let absent = absent.chain(figure3.is_none().then(|| "Figure 3".into()));
    let absent = absent.filter(|_| study.paper_source().is_some() && !study.is_published()).collect();
    let chapter = Chapter::new("The paper's tables").with_tables(tables);
    Ok((chapter.with_gallery("Figure 3: local search and convergence", Vec::from_iter(figure3)), absent))
}

impl Chapter {
    fn new(title: &'static str) -> Chapter {
        Chapter { title, parts: Vec::new() }
    }

    fn with(mut self, parts: impl IntoIterator<Item = Part>) -> Chapter {
        self.parts.extend(parts);
        self
    }

    fn with_findings(self, findings: Vec<Finding>) -> Chapter {
        self.with((!findings.is_empty()).then_some(Part::Findings(findings)))
    }

    fn with_tables(self, tables: impl IntoIterator<Item = Option<Table>>) -> Chapter {
        self.with(tables.into_iter().flatten().map(Part::Table))
    }

    fn with_figure(self, figure: Option<Figure>) -> Chapter {
        self.with(figure.map(Part::Figure))
    }

    fn with_gallery(self, name: &str, figures: Vec<Figure>) -> Chapter {
        self.with((!figures.is_empty()).then(|| Part::Gallery(name.to_owned(), figures)))
    }

    pub fn findings(&self) -> impl Iterator<Item = &Finding> {
        self.parts
            .iter()
            .flat_map(|part| if let Part::Findings(findings) = part { &findings[..] } else { &[] })
    }

    pub fn tables(&self) -> impl Iterator<Item = &Table> {
        self.parts.iter().filter_map(|part| if let Part::Table(table) = part { Some(table) } else { None })
    }

    pub fn figures(&self) -> impl Iterator<Item = &Figure> {
        self.parts.iter().flat_map(|part| match part {
            Part::Figure(figure) => std::slice::from_ref(figure),
            Part::Gallery(_, figures) => figures,
            Part::Findings(_) | Part::Table(_) => &[],
        })
    }
}
