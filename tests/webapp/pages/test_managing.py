from django.test import Client

from webapp.analyses.models import Analysis


def test_the_start_page_is_the_form_until_there_is_an_analysis(client, upload):
    assert client.get("/").url == "/new"
    upload()
    assert client.get("/").url == "/analyses"


def test_analyses_are_found_by_words_of_their_name(client, upload):
    for name in ("Jurkat DNase, day 1", "Jurkat H3K4me2", "Golub"):
        upload(name=name)
    found = client.get("/analyses", {"q": "day jurkat"}).context["page"]
    assert [analysis.name for analysis in found] == ["Jurkat DNase, day 1"]


def test_renaming(client, upload):
    client.post(f"{upload().url}/rename", {"name": "  A better\nname "})
    assert Analysis.objects.get().name == "A better name"


def test_deleting_asks_first_and_takes_the_files(client, upload):
    address, folder = f"{upload().url}/delete", Analysis.objects.get().folder
    assert "cannot be undone" in client.get(address).text
    assert folder.exists()
    client.post(address)
    assert not folder.exists()
    assert not Analysis.objects.exists()


def test_a_link_that_is_made_again_is_a_new_one(client, upload):
    address = f"{upload().url}/share"
    first, _, second = (
        client.post(address, {"link": switch}, follow=True).context["link"]
        for switch in ("on", "off", "on")
    )
    assert (Client().get(first).status_code, Client().get(second).status_code) == (404, 200)


def test_sharing_with_the_lab_goes_on_and_off(client, upload, make_member):
    address, other = f"{upload(name='Run 3').url}/share", Client()
    other.force_login(make_member("member"))
    client.post(address, {"lab": "on"})
    assert "Run 3" in other.get("/analyses").text
    client.post(address, {"lab": "off"})
    assert "Run 3" not in other.get("/analyses").text


def test_an_administrator_sees_whose_work_is_queued_but_not_its_name(client, upload, make_member):
    upload(name="Run 3")
    client.force_login(make_member("administrator", is_administrator=True))
    page = client.get("/lab/server").text
    assert ">owner<" in page
    assert "Waiting its turn" in page
    assert "No worker is running" in page
    assert "Run 3" not in page
