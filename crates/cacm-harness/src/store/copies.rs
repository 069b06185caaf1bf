//! The folder `copies`: each version of the study, of the user's instances and of their programs' files.
//!
//! `index.json` leads from a row to its files. A row's `instance` and `fingerprint` are the `name` and
//! `hash` of an entry in `instances`, unless the run set another lead time. In its `parameters`, `files`
//! is the `hash` of an entry in `programs`, for the solver or mediator and for each agent's program.
//! To run the row, put each `copy` of that entry at its `name`, below a new folder.

use std::collections::HashMap;
use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use cacm_cli::{Diagnostic, shell_word, write_whole};
use serde::{Deserialize, Serialize};

use crate::process::{FileKind, Program, WrittenFile, hash_content, hash_file};
use crate::study::Study;
use crate::study::instance::NamedInstance;
use crate::study::paths::{COPIES_FOLDER, COPIES_INDEX};

const FORMAT_VERSION: u32 = 1;
/// The copies share their disk with the journal, which a large data set must not fill.
const MAX_FILE_BYTES: u64 = 256 << 20;

/// `index.json`. In each list, a version that was used later stands further down.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Index {
    format_version: u32,
    pub studies: Vec<Version>,
    pub instances: Vec<Version>,
    pub programs: Vec<Version>,
    /// The arguments that programs were seen to write.
    pub written: Vec<WrittenFile>,
}

/// One version of a study, an instance or a program.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Version {
    /// The name of the study or instance, or the program's command.
    pub name: String,
    /// The hash of the study's text, the instance's fingerprint, or the `files` in the program's keys.
    pub hash: String,
    /// Where a program keeps the `hash` of an earlier release: the one that it would have today.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub todays_hash: Option<String>,
    /// The copy of the study or instance, as a command takes it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub path: Option<String>,
    /// Whether the study had this version when it last started.
    pub is_latest: bool,
    pub files: Vec<FileVersion>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct FileVersion {
    pub name: String,
    pub sha256: String,
    /// Its path in `copies`, unless it could not be copied.
    pub copy: Option<String>,
}

impl Version {
    /// What two entries share if they are one version.
    pub fn identity(&self) -> (&str, &str, Vec<(&str, &str)>) {
        let files = self.files.iter().map(|file| (file.name.as_str(), file.sha256.as_str()));
        (&self.name, &self.hash, files.collect())
    }

    pub fn of_program(program: &Program) -> Version {
        let mut files: Vec<FileVersion> = Vec::new();
        for file in program.sources.iter().filter(|file| program.is_in_key(file)) {
            let (name, sha256) =
                (file.name.display().to_string(), file.hash.map(hex::encode).unwrap_or_default());
            if files.iter().all(|known| known.name != name) {
                files.push(FileVersion { name, sha256, copy: None });
            }
        }
        Version {
            name: program.command.iter().map(shell_word).collect::<Vec<_>>().join(" "),
            hash: program.files.clone(),
            todays_hash: program.todays_hash.clone(),
            files,
            ..Version::default()
        }
    }

    pub fn of_instance(named: &NamedInstance) -> Version {
        let files = named.files.iter().map(|path| file_version(path)).collect();
        Version { name: named.name.clone(), hash: named.fingerprint.clone(), files, ..Version::default() }
    }
}

fn file_version(path: &Path) -> FileVersion {
    // A pipe has given all that it had, and opening it again would wait for ever.
    let hash = path.is_file().then(|| hash_file(path).ok()).flatten();
    FileVersion {
        name: path.display().to_string(),
        sha256: hash.map(hex::encode).unwrap_or_default(),
        copy: None,
    }
}

impl Index {
    pub fn path(results: &Path) -> PathBuf {
        results.join(COPIES_FOLDER).join(COPIES_INDEX)
    }

    /// The index of a results folder, which need not have one.
    pub fn read(results: &Path) -> Result<Index> {
        let path = Index::path(results);
        let bytes = match fs::read(&path) {
            Err(error) if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) => {
                return Ok(Index::default());
            }
            bytes => bytes.with_context(|| format!("{}: cannot be read", path.display()))?,
        };
        let index: Index = serde_json::from_slice(&bytes).with_context(|| {
            format!("{}: it is damaged; move it away, and the study writes a new one", path.display())
        })?;
        ensure!(index.format_version <= FORMAT_VERSION, "{}: a newer release wrote it", path.display());
        Ok(index)
    }

    pub fn write(&mut self, results: &Path) -> Result<()> {
        self.format_version = FORMAT_VERSION;
        write_whole(&Index::path(results), |out| Ok(serde_json::to_writer_pretty(out, self)?))
    }

    /// Copies the study's files that the folder lacks, and writes the index.
    pub fn keep(&mut self, results: &Path, study: &Study) -> Result<()> {
        let copier = Copier { folder: results.join(COPIES_FOLDER) };
        replace_latest(&mut self.studies, vec![copier.study(study)]);
        replace_latest(
            &mut self.instances,
            study.own_instances.iter().map(|named| copier.instance(named)).collect(),
        );
        replace_latest(
            &mut self.programs,
            study.programs().into_iter().map(|program| copier.program(program)).collect(),
        );
        self.write(results)
    }
}

fn replace_latest(versions: &mut Vec<Version>, latest: Vec<Version>) {
    let by_identity: HashMap<_, _> =
        latest.iter().enumerate().map(|(index, new)| (new.identity(), index)).collect();
    versions.retain(|old| !by_identity.contains_key(&old.identity()));
    versions.iter_mut().for_each(|old| old.is_latest = false);
    let distinct = latest.iter().enumerate().filter(|(index, new)| by_identity[&new.identity()] == *index);
    versions.extend(distinct.map(|(_, new)| Version { is_latest: true, ..new.clone() }));
}

/// Each copy lies in a folder that is named by its content, so it is made once and never replaced. A
/// copy that cannot be made gives a warning, since it is no reason to run nothing.
struct Copier {
    folder: PathBuf,
}

impl Copier {
    fn study(&self, study: &Study) -> Version {
        let hash = hash_of(&study.text);
        let path = self.save(format!("studies/{hash:.16}/study.toml"), &study.text);
        let files = study.references.iter().map(|path| self.copy_alone(file_version(path), path, "studies"));
        Version { name: study.name.clone(), hash, path, files: files.collect(), ..Version::default() }
    }

    fn program(&self, program: &Program) -> Version {
        let mut version = Version::of_program(program);
        for file in &mut version.files {
            let is_it = |name: &std::ffi::OsStr| name.to_string_lossy() == file.name;
            if let Some(source) =
                program.sources.iter().find(|source| source.kind != FileKind::Tool && is_it(&source.name))
            {
                *file = self.copy_alone(file.clone(), &program.path(source), "programs");
            }
        }
        version
    }

    /// An instance's files keep their places beside each other, so that the copy is read as they were.
    fn instance(&self, named: &NamedInstance) -> Version {
        let mut version = Version::of_instance(named);
        let origin = Path::new(&named.origin);
        let place = crate::study::paths::lexical(origin);
        let own_name = place.file_name().unwrap_or("instance".as_ref()).display();
        let contents: String = version.files.iter().map(|file| file.sha256.as_str()).collect();
        let folder = format!("instances/{:.16}", hash_of(&(contents + &named.fingerprint)));
        let path = format!("{folder}/{own_name}");
        let is_new = !self.folder.join(&path).exists();
        for (file, source) in
            version.files.iter_mut().zip(&named.files).filter(|(_, source)| source.is_file())
        {
            let copy = match source.strip_prefix(origin) {
                Ok(inside) if origin.is_dir() => format!("{path}/{}", inside.display()),
                _ => format!("{folder}/{}", source.file_name().unwrap_or_default().display()),
            };
            file.copy = self.copy(source, copy, &file.sha256);
        }
        // The files may have changed since the study read them. The instance itself is then kept.
        let as_read = format!("{folder}.json");
        let is_faithful =
            || dmlulsp::read(self.folder.join(&path)).is_ok_and(|copy| copy.instance == named.instance);
        version.path = if !self.folder.join(&as_read).exists() && (!is_new || is_faithful()) {
            Some(path)
        } else {
            self.save(as_read, &named.instance.to_json())
        };
        version
    }

    fn copy_alone(&self, file: FileVersion, source: &Path, kind: &str) -> FileVersion {
        let copy = format!("{kind}/{:.16}/{}", file.sha256, source.file_name().unwrap_or_default().display());
        FileVersion { copy: self.copy(source, copy, &file.sha256), ..file }
    }

    fn copy(&self, source: &Path, copy: String, sha256: &str) -> Option<String> {
        let is_sound = |path: &Path| hash_file(path).is_ok_and(|hash| hex::encode(hash) == sha256);
        self.make(copy, is_sound, |target| {
            let limit = MAX_FILE_BYTES >> 20;
            ensure!(
                source.metadata()?.len() <= MAX_FILE_BYTES,
                "{} is past the limit of {limit} MiB",
                source.display()
            );
            fs::copy(source, target)?;
            ensure!(is_sound(target), "{} has changed since the study started", source.display());
            Ok(())
        })
    }

    fn save(&self, copy: String, text: &str) -> Option<String> {
        let is_sound = |path: &Path| fs::read(path).is_ok_and(|old| old == text.as_bytes());
        self.make(copy, is_sound, |target| Ok(fs::write(target, text)?))
    }

    /// Copies are not synced, as thousands would keep all ranks waiting. The next start mends a torn one.
    fn make(
        &self,
        copy: String,
        is_sound: impl Fn(&Path) -> bool,
        write: impl FnOnce(&Path) -> Result<()>,
    ) -> Option<String> {
        let target = self.folder.join(&copy);
        if is_sound(&target) {
            return Some(copy);
        }
        let _ = fs::remove_file(&target);
        let made = fs::create_dir_all(target.parent()?).map_err(Into::into).and_then(|()| write(&target));
        if let Err(cause) = made {
            let _ = fs::remove_file(&target);
            Diagnostic::warning("copy", format!("this copy is not kept: {cause:#}"))
                .at(target.display())
                .emit();
            return None;
        }
        Some(copy)
    }
}

fn hash_of(text: &str) -> String {
    hex::encode(hash_content(text.as_bytes()).expect("a text can be read"))
}
