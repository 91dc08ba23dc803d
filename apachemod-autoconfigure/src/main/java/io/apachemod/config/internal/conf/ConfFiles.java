package io.apachemod.config.internal.conf;

import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.FileVisitOption;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;

import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;

import org.springframework.core.io.ClassPathResource;
import org.springframework.core.io.FileSystemResource;
import org.springframework.core.io.Resource;
import org.springframework.core.io.support.PathMatchingResourcePatternResolver;
import org.springframework.util.Assert;
import org.springframework.util.StringUtils;

import io.apachemod.config.Regex;
import io.apachemod.config.internal.directives.DirectiveLine;
import io.apachemod.config.internal.directives.Mistakes;
import io.apachemod.config.internal.text.PathText;
import io.apachemod.config.internal.text.TextFiles;

/** Finds and reads the files of a configuration, on disk or on the class path. */
final class ConfFiles {

	private static final Log logger = LogFactory.getLog(ConfFiles.class);

	private static final String CLASSPATH = "classpath:";

	private static final int LARGEST = 16 * 1024 * 1024;

	private static final int DEEPEST_DIRECTORY = 32;

	private @Nullable String classpathRoot;

	private Path root = Path.of("").toAbsolutePath();

	/**
	 * Finds the main file, whose directory is the server root until ServerRoot says
	 * otherwise.
	 */
	Resource main(String location) {
		if (location.startsWith(CLASSPATH)) {
			ClassPathResource resource = new ClassPathResource(location.substring(CLASSPATH.length()));
			this.classpathRoot = CLASSPATH + resource.getPath().substring(0, resource.getPath().lastIndexOf('/') + 1);
			return resource;
		}
		String name = location.replaceFirst("^file:(//(?=/))?", "");
		Path file = this.root.resolve((name.length() < location.length() && name.contains("%"))
				? StringUtils.uriDecode(name, StandardCharsets.UTF_8) : name)
			.normalize();
		this.root = Objects.requireNonNullElse(file.getParent(), file);
		return new FileSystemResource(file);
	}

	Path root() {
		return this.root;
	}

	void root(String directory) {
		Path root = this.root.resolve(directory).normalize();
		Assert.isTrue(Files.isDirectory(root),
				() -> root + " is no directory. Without ServerRoot, relative names start at the main file.");
		this.root = root;
		this.classpathRoot = null;
	}

	/**
	 * Returns, in the order of their names, the files that a name, a directory or a
	 * pattern stands for.
	 */
	List<Resource> find(String pattern) throws IOException {
		if (pattern.startsWith(CLASSPATH) || (this.classpathRoot != null && !new File(pattern).isAbsolute())) {
			String location = pattern.startsWith(CLASSPATH) ? pattern : this.classpathRoot + pattern;
			return Stream
				.of(new PathMatchingResourcePatternResolver().getResources(
						location.replace(CLASSPATH, Regex.hasWildcards(location) ? "classpath*:" : CLASSPATH)))
				.filter(Resource::isReadable)
				.sorted(Comparator.comparing(Resource::getDescription))
				.toList();
		}
		String plain = PathText.beforeWildcards(pattern);
		List<Path> found = List.of(this.root.resolve(plain).normalize());
		for (String segment : StringUtils.tokenizeToStringArray(pattern.substring(plain.length()), "/")) {
			found = children(found, segment);
		}
		List<Resource> files = new ArrayList<>();
		for (Path path : found.stream().filter(Files::exists).toList()) {
			try (Stream<Path> tree = Files.walk(path, DEEPEST_DIRECTORY, FileVisitOption.FOLLOW_LINKS)) {
				List<Path> all = tree.sorted().toList();
				// Or rules down there would be left out in silence
				Assert.isTrue(
						all.stream()
							.noneMatch((below) -> Files.isDirectory(below)
									&& path.relativize(below).getNameCount() == DEEPEST_DIRECTORY),
						"Its directories go more than " + DEEPEST_DIRECTORY + " deep. Name the files instead.");
				all.stream().filter(Files::isRegularFile).map(FileSystemResource::new).forEach(files::add);
			}
		}
		return files;
	}

	private static List<Path> children(List<Path> directories, String glob) throws IOException {
		Regex pattern = Regex.ofWildcards(glob, true, false);
		List<Path> children = new ArrayList<>();
		for (Path directory : directories.stream().filter(Files::isDirectory).toList()) {
			try (Stream<Path> listing = Files.list(directory)) {
				listing.filter((child) -> {
					String name = child.getFileName().toString();
					return pattern.test(name) && (glob.startsWith(".") || !name.startsWith("."));
				}).sorted().forEach(children::add);
			}
		}
		return children;
	}

	static List<DirectiveLine> read(Resource file, Mistakes mistakes) throws IOException {
		try (InputStream content = file.getInputStream()) {
			byte[] bytes = content.readNBytes(LARGEST + 1);
			if (bytes.length > LARGEST) {
				throw new IOException("it is larger than 16 MB");
			}
			String name = (file instanceof FileSystemResource onDisk) ? onDisk.getPath() : file.getDescription();
			return ConfSyntax.parse(TextFiles.decode(bytes, (line) -> logger
				.warn(name + " has a line that is not UTF-8. If Windows-1252 reads it wrongly, save the file as UTF-8: "
						+ line)),
					name, mistakes);
		}
	}

}
