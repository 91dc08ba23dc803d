package shop;

import org.springframework.stereotype.Controller;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.reactive.result.view.Rendering;

@Controller
class Views {

	@GetMapping("/page")
	Rendering page() {
		return Rendering.view("page").build();
	}

	@GetMapping("/redirect")
	Rendering redirect(@RequestParam String to) {
		return Rendering.redirectTo(to).build();
	}

}
