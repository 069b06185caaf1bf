//! Names that tell a study's instances apart, such as `north/plant` and `south/plant`.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use super::paths::lexical;

/// A name for each instance, which is given by its path and its own name. One that shares its name with
/// another file, or with one of `taken`, gets the shortest end of its path that no other has.
pub fn distinct_names(instances: &[(&Path, &str)], taken: &[&str]) -> Vec<String> {
    let places: Vec<PathBuf> = instances.iter().map(|(path, _)| lexical(path)).collect();
    let choices: Vec<Vec<String>> =
        places.iter().zip(instances).map(|(place, (_, name))| ends(place, name)).collect();
    // One file may be named in several ways, and is then no rival of itself.
    let mut claims: HashMap<&str, HashSet<PathBuf>> = HashMap::new();
    for (place, ends) in places.iter().zip(&choices) {
        let file = place.canonicalize().unwrap_or_else(|_| place.clone());
        ends.iter().for_each(|end| _ = claims.entry(end).or_default().insert(file.clone()));
    }
    let taken: HashSet<&str> = taken.iter().copied().collect();
    let is_free = |end: &&String| claims[end.as_str()].len() == 1 && !taken.contains(end.as_str());
    choices.iter().map(|ends| ends.iter().find(is_free).unwrap_or(&ends[0]).clone()).collect()
}

/// The names that an instance may have, best first: its own behind more and more folders, and then the
/// same with its extension, for `plant.json` beside `plant.xlsx`.
fn ends(place: &Path, name: &str) -> Vec<String> {
    let file =
        place.file_name().unwrap_or_default().to_string_lossy() + if place.is_dir() { "/" } else { "" };
    let mut ends = Vec::new();
    for mut end in [name.to_owned(), file.into_owned()] {
        ends.push(end.clone());
        for folder in place.ancestors().skip(1).filter_map(Path::file_name) {
            end = format!("{}/{end}", folder.display());
            ends.push(end.clone());
        }
    }
    ends
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn namesakes_get_the_shortest_end_of_their_paths_that_tells_them_apart() {
        let cases: [(&[&str], &[&str]); 6] = [
            (&["/a/plant.json"], &["plant"]),
            (&["/a/plant.json", "/b/../a/plant.json"], &["plant", "plant"]),
            (&["/s/north/plant", "/s/south/plant.ods"], &["north/plant", "south/plant"]),
            (&["/x/in/plant", "/y/in/plant", "/y/out/plant"], &["x/in/plant", "y/in/plant", "out/plant"]),
            (&["/a/plant.json", "/a/plant.xlsx"], &["plant.json", "plant.xlsx"]),
            (&["/a/plant.json", "/a/plant.ods", "/b/plant.json"], &["a/plant.json", "plant.ods", "b/plant"]),
        ];
        for (paths, names) in cases {
            let instances: Vec<_> = paths.iter().map(|path| (Path::new(path), "plant")).collect();
            assert_eq!(distinct_names(&instances, &[]), names);
        }
        assert_eq!(distinct_names(&[(Path::new("/own/8x6.req"), "8x6")], &["8x6"]), ["own/8x6"]);
    }
}
