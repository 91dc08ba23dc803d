package io.apachemod.mod.compress.internal.settings;

import java.util.List;
import java.util.Locale;

import org.springframework.http.HttpHeaders;

import io.apachemod.config.Directive;
import io.apachemod.config.Setting;
import io.apachemod.request.Request;
import io.apachemod.request.Table;

/** The marks that a coding leaves: on the {@code ETag}, and in the request's notes. */
public record ETagAndNoteSettings(Setting<AlterETag> alterETag, Setting<List<Note>> notes) {

	private static final ETagAndNoteSettings DEFAULTS = of("Other");

	static ETagAndNoteSettings of(String module) {
		String group = module.toLowerCase(Locale.ROOT);
		return new ETagAndNoteSettings(
				Setting.choice(group + ".alter-etag", AlterETag.ADD_SUFFIX)
					.directive(module + "AlterETag")
					.help("What becomes of the ETag of an encoded response."),
				Setting.rules(group + ".filter-note", Note::parse, "type", "name")
					.directive(module + "FilterNote")
					.help("Notes for the log, each '[Input|Output|Ratio] name'."));
	}

	public static ETagAndNoteSettings forCoding(String coding) {
		return CompressionSettings.MARKS.getOrDefault(coding, DEFAULTS);
	}

	public boolean addsSuffix(Request request) {
		return request.config().get(this.alterETag) == AlterETag.ADD_SUFFIX;
	}

	public void alterTag(Request request, String suffix) {
		Table headers = request.headersOut();
		String tag = headers.getFirst(HttpHeaders.ETAG);
		AlterETag action = request.config().get(this.alterETag);
		if (tag == null || action == AlterETag.NO_CHANGE) {
			return;
		}
		if (action == AlterETag.REMOVE) {
			headers.unset(HttpHeaders.ETAG);
		}
		else {
			headers.set(HttpHeaders.ETAG,
					tag.endsWith("\"") ? tag.substring(0, tag.length() - 1) + "-" + suffix + "\"" : tag + "-" + suffix);
		}
	}

	public void leaveNotes(Request request, long in, long out) {
		for (Note note : request.config().get(this.notes)) {
			request.notes().set(note.name(), switch (note.figure()) {
				case INPUT -> Long.toString(in);
				case OUTPUT -> Long.toString(out);
				case RATIO -> (in > 0) ? Long.toString(out * 100 / in) : "-";
			});
		}
	}

	public enum AlterETag {

		ADD_SUFFIX, NO_CHANGE, REMOVE

	}

	enum Figure {

		INPUT, OUTPUT, RATIO

	}

	record Note(Figure figure, String name) {

		static Note parse(Directive line) {
			line.expect(1, 2, "[Input|Output|Ratio] name");
			return new Note((line.size() == 2) ? line.choice(0, Figure.class) : Figure.RATIO,
					line.get(line.size() - 1));
		}

	}

}
