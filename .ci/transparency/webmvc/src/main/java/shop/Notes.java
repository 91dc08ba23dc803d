package shop;

import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RestController;

/** What the application saw where it could no longer put it in a response. */
@RestController
class Notes {

	private final Set<String> notes = ConcurrentHashMap.newKeySet();

	void add(String note) {
		this.notes.add(note);
	}

	@GetMapping("/self/notes")
	List<String> all() {
		return List.copyOf(this.notes);
	}

}
