package io.apachemod.docs;

import java.io.File;
import java.io.IOException;
import java.lang.module.ModuleFinder;
import java.lang.module.ModuleReader;
import java.lang.module.ModuleReference;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;

/** Finds the imports that a block leaves out, as an IDE would. */
final class TypeIndex {

	/** Where several types have one name, the first of these wins. */
	private static final List<String> PACKAGES = List.of("io.apachemod.", "java.lang.", "java.util.", "java.time.",
			"java.io.", "java.nio.", "java.net.", "reactor.core.", "org.springframework.http.",
			"org.springframework.web.", "org.springframework.context.", "org.springframework.core.",
			"org.springframework.", "io.micrometer.", "reactor.", "java.", "javax.", "org.junit.jupiter.api.");

	private static final Pattern TYPE_NAME = Pattern.compile("(?<![\\w.])[A-Z]\\w*");

	private final Map<String, List<String>> bySimpleName = new HashMap<>();

	TypeIndex(List<Path> classPath) throws IOException {
		for (Path entry : classPath) {
			if (Files.isDirectory(entry)) {
				try (Stream<Path> files = Files.walk(entry)) {
					files.forEach((file) -> add(entry.relativize(file).toString().replace(File.separatorChar, '/')));
				}
			}
			else if (entry.toString().endsWith(".jar")) {
				try (ZipFile jar = new ZipFile(entry.toFile())) {
					jar.stream().map(ZipEntry::getName).forEach(this::add);
				}
			}
		}
		for (ModuleReference module : ModuleFinder.ofSystem().findAll()) {
			try (ModuleReader reader = module.open(); Stream<String> files = reader.list()) {
				files.forEach(this::add);
			}
		}
	}

	private void add(String file) {
		if (file.endsWith(".class") && !file.contains("$") && !file.contains("/internal/")) {
			String name = file.substring(0, file.length() - ".class".length()).replace('/', '.');
			if (rank(name) < PACKAGES.size()) {
				this.bySimpleName.computeIfAbsent(name.substring(name.lastIndexOf('.') + 1), (key) -> new ArrayList<>())
					.add(name);
			}
		}
	}

	private static int rank(String name) {
		int rank = 0;
		while (rank < PACKAGES.size() && !name.startsWith(PACKAGES.get(rank))) {
			rank++;
		}
		return rank;
	}

	/**
	 * @param code without its comments and strings
	 */
	String importsFor(String code) {
		return TYPE_NAME.matcher(code)
			.results()
			.map(MatchResult::group)
			.distinct()
			.filter((name) -> !Pattern.compile("import [\\w. ]+\\." + name + ";").matcher(code).find())
			.flatMap((name) -> candidates(name).filter((type) -> fits(type, code)).limit(1))
			.map((type) -> "import " + type.getCanonicalName() + ";\n")
			.collect(Collectors.joining());
	}

	private Stream<Class<?>> candidates(String name) {
		return Stream.concat(Stream.of(Fixture.class.getClasses()).filter((type) -> type.getSimpleName().equals(name)),
				this.bySimpleName.getOrDefault(name, List.of())
					.stream()
					.sorted(Comparator.comparingInt(TypeIndex::rank).thenComparing(Comparator.naturalOrder()))
					.flatMap((found) -> load(found).stream()));
	}

	private static Optional<Class<?>> load(String name) {
		try {
			return Optional.of(Class.forName(name, false, TypeIndex.class.getClassLoader()));
		}
		catch (ClassNotFoundException | LinkageError ex) {
			// It needs a library that is not here
			return Optional.empty();
		}
	}

	/** Tells Micrometer's Timer from the JDK's, by how the code uses the name. */
	private static boolean fits(Class<?> type, String code) {
		String name = type.getSimpleName();
		return Modifier.isPublic(type.getModifiers())
				&& (type.isAnnotation() || !Pattern.compile("@" + name + "\\b").matcher(code).find())
				&& Pattern.compile("\\b" + name + "\\.(?!class\\b)(\\w+)")
					.matcher(code)
					.results()
					.limit(1)
					.allMatch((use) -> members(type).anyMatch(use.group(1)::equals));
	}

	private static Stream<String> members(Class<?> type) {
		return Stream
			.of(Stream.of(type.getMethods()).map(Method::getName), Stream.of(type.getFields()).map(Field::getName),
					Stream.of(type.getClasses()).map(Class::getSimpleName))
			.flatMap((names) -> names);
	}

}
