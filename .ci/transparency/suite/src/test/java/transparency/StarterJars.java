package transparency;

import java.io.File;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;
import java.util.zip.ZipFile;

/** What the starter adds to the application's class path. */
final class StarterJars {

	private StarterJars() {
	}

	static List<Path> added() throws IOException {
		List<String> plain = List.of(Application.classPath("plain").split(File.pathSeparator));
		return Stream.of(Application.classPath("starter").split(File.pathSeparator))
			.filter((jar) -> !plain.contains(jar))
			.map(Path::of)
			.toList();
	}

	/** Returns the simple names of apachemod's own classes. */
	static Set<String> classNames() throws IOException {
		Set<String> names = new TreeSet<>();
		for (Path jar : added()) {
			try (ZipFile zip = new ZipFile(jar.toFile())) {
				zip.stream()
					.filter((entry) -> entry.getName().matches("io/apachemod/.*\\.class"))
					.forEach((entry) -> names.add(entry.getName().replaceAll(".*/|\\.class", "")));
			}
		}
		return names;
	}

}
